"""Room and rules for a page that Qt has read from Markdown, which no style sheet reaches."""

from PySide6 import QtGui
from PySide6.QtGui import QColor, QFont, QTextBlock, QTextCursor, QTextDocument, QTextTable

from crafem_gui.figures.theme import Theme, blend

MARGIN = 22
_GAP = 9
_LEADING = 2


def typeset(document: QTextDocument, theme: Theme) -> None:
    batch = QTextCursor(document)
    batch.beginEditBlock()  # Or each change would lay out the page again.
    document.setDocumentMargin(MARGIN)
    document.setIndentWidth(24)
    block = document.begin()
    while block.isValid():
        _space(block, theme)
        block = block.next()
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _rule(frame, theme)
    batch.endEditBlock()


def _is_code(block: QTextBlock) -> bool:
    style = block.blockFormat()
    return style.hasProperty(style.Property.BlockCodeLanguage)


def _space(block: QTextBlock, theme: Theme) -> None:
    style = block.blockFormat()
    if QTextCursor(block).currentTable():
        margins = 0, 0
        style.clearBackground()
    elif style.headingLevel():
        margins = 2 * _GAP * bool(block.position()), _GAP
    elif _is_code(block):
        margins = _GAP * (not _is_code(block.previous())), _GAP * (not _is_code(block.next()))
        style.setBackground(QColor(theme.panel))
        style.setNonBreakableLines(False)
    else:
        margins = (_LEADING, _LEADING) if block.textList() else (_GAP, _GAP)
        style.setLineHeight(_LEADING, style.LineHeightTypes.LineDistanceHeight.value)
    style.setTopMargin(margins[0])
    style.setBottomMargin(margins[1])
    QTextCursor(block).setBlockFormat(style)


def _rule(table: QTextTable, theme: Theme) -> None:
    """Style `table` with a line below each row."""
    corner = table.cellAt(0, 0)
    start = corner.firstCursorPosition()
    if start.atBlockEnd() and start != corner.lastCursorPosition():
        start.deleteChar()  # After a code block, Qt leaves an empty line there, and no bold type.
        start.setPosition(corner.lastPosition(), start.MoveMode.KeepAnchor)
        bold = QtGui.QTextCharFormat()
        bold.setFontWeight(QFont.Weight.Bold)
        start.mergeCharFormat(bold)
    frame = table.format()
    frame.setBorder(0)
    frame.setBorderCollapse(True)
    frame.setCellPadding(4)
    frame.setTopMargin(_GAP)
    frame.setBottomMargin(_LEADING)
    frame.setWidth(QtGui.QTextLength(QtGui.QTextLength.Type.PercentageLength, 100))
    table.setFormat(frame)
    for row in range(table.rows()):
        for column in range(table.columns()):
            cell = table.cellAt(row, column)
            style = cell.format().toTableCellFormat()
            style.setLeftPadding(0)
            style.setRightPadding(14)
            style.setBottomBorder(1)
            style.setBottomBorderStyle(frame.BorderStyle.BorderStyle_Solid)
            style.setBottomBorderBrush(QColor(blend(theme.grid, theme.muted, 0 if row else 0.6)))
            cell.setFormat(style)
