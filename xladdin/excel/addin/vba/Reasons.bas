Option Explicit
Option Private Module

' What XLADDIN_WHY tells: the reason or the notes of each function's last call from each cell.

Private Const NO_RECORD As String = "xladdin has no record of a call from that cell. Select it, then press F2 and Enter."

' By cell, each a Collection of Array(function, words), oldest first.
Private records As Collection

Public Sub Remember(ByVal caller As Range, ByVal functionName As String, ByVal said As String)
    Dim key As String
    Dim ofCell As Collection

    If caller Is Nothing Then Exit Sub
    If records Is Nothing Then Set records = New Collection
    key = KeyOf(caller)
    ' A Collection tells that it lacks a key only by failing.
    On Error Resume Next
    Set ofCell = records(key)
    If ofCell Is Nothing Then
        Set ofCell = New Collection
        records.Add ofCell, key
    End If
    ofCell.Remove functionName
    ofCell.Add Array(functionName, said), functionName
End Sub

Public Function ReasonFor(ByVal given As Range) As String
    ' Not a Range, since an older Excel's has no SpillParent.
    Dim cell As Object
    Dim ofCell As Collection
    Dim record As Variant
    Dim known As Long
    Dim alone As String
    Dim named As String

    ReasonFor = NO_RECORD
    Set cell = given.Cells(1, 1)
    On Error Resume Next
    ' Each of these fails, or gives Nothing, unless the cell is part of a larger result.
    Set cell = cell.CurrentArray.Cells(1, 1)
    Set cell = cell.SpillParent.Cells(1, 1)
    Set ofCell = records(KeyOf(cell))
    On Error GoTo 0
    If ofCell Is Nothing Then Exit Function
    For Each record In ofCell
        If InStr(1, cell.Formula, record(0) & "(", vbTextCompare) > 0 Then
            known = known + 1
            alone = record(1)
            If alone <> "" Then named = named & vbLf & record(0) & ": " & alone
        End If
    Next record
    If known = 1 Then ReasonFor = alone
    If known > 1 Then ReasonFor = Mid$(named, 2)
End Function

Private Function KeyOf(ByVal cell As Range) As String
    KeyOf = cell.Cells(1, 1).Address(External:=True)
End Function
