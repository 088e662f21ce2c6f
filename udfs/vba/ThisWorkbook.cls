' What the add-in does when Excel loads it, when a workbook opens, and when a Refresh cell is clicked.
Option Explicit

Private WithEvents Host As Application
Private described As Boolean

Private Sub Workbook_Open()
    Dim book As Object
    Set Host = Application
    DescribeFunctions
    For Each book In Application.Workbooks
        RepairOnOpening book
    Next book
End Sub

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    RepairOnOpening Wb
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    DescribeFunctions
End Sub

' An .xlsx holds no macro, so the template's button is a link to itself.
Private Sub Host_SheetFollowHyperlink(ByVal Sh As Object, ByVal Target As Hyperlink)
    If Target.Address = "" And Target.SubAddress = "RefreshButton" Then XlrRefresh Sh.Parent
End Sub

Private Sub RepairOnOpening(ByVal book As Object)
    Dim done As XlrRepairs
    If book Is ThisWorkbook Then Exit Sub
    XlrRepair book, False, done
    If done.Failures > 0 Then XlrWarn book.Name & vbLf & XlrRepairReport(done)
End Sub

' MacroOptions fails while no workbook is visible, so this is tried whenever one is activated, until it succeeds.
Private Sub DescribeFunctions()
    If described Then Exit Sub
    On Error GoTo notYet
    XlrDescribeFunctions
    described = True
notYet:
    ThisWorkbook.Saved = True
End Sub
