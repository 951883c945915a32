"""The languages that the driver can select, with the fixed texts in each."""

FIXED_TEXTS = {
    "en": ("Level crossing not protected", "Acknowledgement"),
    "de": ("Bahnübergang nicht gesichert", "Quittierung"),
    "es": ("Paso a nivel sin protección", "Reconocimiento"),
    "fr": ("Passage à niveau non protégé", "Acquittement"),
    "it": ("Passaggio a livello non protetto", "Riconoscimento"),
    "nl": ("Overweg niet beveiligd", "Bevestiging"),
}
"""By Q_TEXT."""
