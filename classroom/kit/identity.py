"""When two spellings are the same student ID."""

import unicodedata


def normalise(student_id: object) -> str:
    """An ID without case, accents, spaces, punctuation or leading zeros.

    File systems, spreadsheets and people each change some of those.
    """
    letters = unicodedata.normalize("NFKD", str(student_id)).casefold()
    kept = "".join(letter for letter in letters if letter.isalnum())
    return kept.lstrip("0") or kept[:1]
