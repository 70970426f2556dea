"""The public functions, which `warpdiff` itself exports."""
