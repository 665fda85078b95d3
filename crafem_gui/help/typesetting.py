"""Room and rules for a page that Qt has read from Markdown, which no style sheet reaches."""

from PySide6.QtGui import QPalette, QTextCursor, QTextDocument, QTextFormat, QTextTable


def typeset(document: QTextDocument, palette: QPalette) -> None:
    document.setDocumentMargin(18)
    block = document.begin()
    while block.isValid():
        cursor, style = QTextCursor(block), block.blockFormat()
        if style.headingLevel():
            style.setTopMargin(18 if block.position() else 0)
            style.setBottomMargin(6)
        elif style.hasProperty(QTextFormat.Property.BlockCodeLanguage):
            style.setBackground(palette.window())
            style.setNonBreakableLines(False)
        cursor.setBlockFormat(style)
        block = block.next()
    for table in document.rootFrame().childFrames():
        if isinstance(table, QTextTable):
            rules = table.format()
            rules.setBorder(0.5)
            rules.setBorderBrush(palette.mid())
            rules.setBorderCollapse(True)
            rules.setCellPadding(4)
            rules.setTopMargin(6)
            rules.setBottomMargin(6)
            table.setFormat(rules)
