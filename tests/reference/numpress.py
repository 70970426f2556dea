"""MS-Numpress integers, by way of hexadecimal text."""


def pack_integers(values):
    text = ""
    for value in values:
        digits = f"{value & 0xFFFFFFFF:08x}"
        zeros, ones = 8 - len(digits.lstrip("0")), min(8 - len(digits.lstrip("f")), 7)
        text += f"{8 + ones if ones else zeros:x}" + digits[ones or zeros :][::-1]
    return bytes.fromhex(text + "0" * (len(text) % 2))


def unpack_integers(data):
    text, values = data.hex(), []
    while text not in ("", "0"):
        head = int(text[0], 16)
        leading = "0" * head if head <= 8 else "f" * (head - 8)
        stored = 8 - len(leading)
        values.append(int(leading + text[1 : 1 + stored][::-1], 16))
        text = text[1 + stored :]
    return values
