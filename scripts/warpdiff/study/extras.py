"""What a study may need beyond a plain installation."""

INSTALL_SEARCH = (
    'Searching a FASTA file takes pyOpenMS, which is not installed. Add the extra "search", by '
    "pip install '.[search]' in warpdiff's folder, or by pip install 'pyopenms>=3.6'."
)
