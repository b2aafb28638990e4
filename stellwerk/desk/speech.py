"""Puts the desk, and Qt's own dialogs and number fields, into one language."""

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QTranslator

from stellwerk.language import LANGUAGES, set_language, system_language


def speak(app: QCoreApplication, wanted: str | None = None) -> None:
    """Before a window is built. With no language that it knows, the desk follows the system."""
    code = wanted if wanted in LANGUAGES else system_language()
    set_language(code)
    locale = QLocale(code)
    locale.setNumberOptions(
        QLocale.NumberOption.OmitGroupSeparator | QLocale.NumberOption.RejectGroupSeparator
    )
    QLocale.setDefault(locale)
    for earlier in app.findChildren(QTranslator):
        app.removeTranslator(earlier)
        earlier.setParent(None)
    if code != "en":
        translator = QTranslator(app)
        if translator.load(f"qtbase_{code}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
            app.installTranslator(translator)
