Attribute VB_Name = "XlrValues"
' Carries a worksheet function's arguments to Python, and its answer back.
Option Explicit
Option Private Module

Private Const VALUE_ERROR As Long = 2015
Private Const LONGEST_TEXT As Long = 255

' What a cell shows. Whatever goes wrong is a real error value, with the reason beside it if the function spills.
Public Function XlrAnswer(ByVal functionName As String, ByVal spills As Boolean, ByVal leading As Variant, ByVal trailing As Variant) As Variant
    Dim grid As Variant
    On Error GoTo failed
    grid = XlrGrid(functionName, leading, trailing)
    If UBound(grid, 1) = 0 And UBound(grid, 2) = 0 Then
        XlrAnswer = grid(0, 0)
    Else
        XlrAnswer = grid
    End If
    Exit Function
failed:
    XlrAnswer = Refusal(Err.Description, spills)
End Function

' The answer as rows and columns counted from 0. The arguments come in two arrays, because of ParamArray.
Public Function XlrGrid(ByVal functionName As String, ByVal leading As Variant, ByVal trailing As Variant) As Variant
    Dim values() As Variant, reply As Variant, grid As Variant, i As Long
    ReDim values(0 To UBound(leading) + UBound(trailing) + 2)
    values(0) = functionName
    For i = 0 To UBound(leading)
        If Not IsMissing(leading(i)) Then values(1 + i) = ValueOf(leading(i))
    Next i
    For i = 0 To UBound(trailing)
        If Not IsMissing(trailing(i)) Then values(2 + UBound(leading) + i) = ValueOf(trailing(i))
    Next i
    reply = XlrCallPython("answer", values)
    grid = reply(1)
    If reply(0) Then grid(0, 0) = CVErr(VALUE_ERROR)
    XlrGrid = grid
End Function

Private Function ValueOf(ByRef argument As Variant) As Variant
    If IsObject(argument) Then
        ValueOf = XlrCells(argument)
    Else
        ValueOf = argument
    End If
End Function

' Value rounds a cell formatted as currency to four decimals, and Value2 makes a date a number: take each one's best.
Public Function XlrCells(ByVal source As Object) As Variant
    Dim exact As Variant, typed As Variant, r As Long, c As Long
    If source.Areas.Count > 1 Then
        Err.Raise XLR_FAILURE, , source.Address & " is several separate ranges. Select one block of cells."
    End If
    If CDbl(source.Rows.Count) * source.Columns.Count > XLR_MAX_CELLS Then
        Err.Raise XLR_FAILURE, , source.Address & " has more than " & XLR_MAX_CELLS & " cells. Select only the data."
    End If
    exact = source.Value2
    typed = source.Value
    If IsArray(exact) Then
        For c = LBound(exact, 2) To UBound(exact, 2)
            For r = LBound(exact, 1) To UBound(exact, 1)
                If VarType(typed(r, c)) = vbDate Then exact(r, c) = typed(r, c)
            Next r
        Next c
    ElseIf VarType(typed) = vbDate Then
        exact = typed
    End If
    XlrCells = exact
End Function

Private Function Refusal(ByVal reason As String, ByVal spills As Boolean) As Variant
    Dim grid(0 To 0, 0 To 1) As Variant
    If spills Then
        grid(0, 0) = CVErr(VALUE_ERROR)
        grid(0, 1) = Left$(reason, LONGEST_TEXT)
        Refusal = grid
    Else
        Refusal = CVErr(VALUE_ERROR)
    End If
End Function
