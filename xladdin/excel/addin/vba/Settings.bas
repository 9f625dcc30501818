Option Explicit
Option Private Module

' Excel's settings, kept here while a button runs, since a Python that dies cannot put them back.

Private saved As Variant

Public Sub SaveSettings()
    RestoreSettings
    With Application
        saved = Array(.Calculation, .EnableEvents, .ScreenUpdating, .DisplayAlerts, .StatusBar)
    End With
End Sub

' True if Python had left Excel held for writing.
Public Function RestoreSettings() As Boolean
    If IsEmpty(saved) Then Exit Function
    On Error Resume Next
    With Application
        RestoreSettings = .ScreenUpdating <> saved(2)
        ' Setting the calculation, even to what it is, would empty the clipboard.
        If .Calculation <> saved(0) Then .Calculation = saved(0)
        .EnableEvents = saved(1)
        .ScreenUpdating = saved(2)
        .DisplayAlerts = saved(3)
        ' Excel may give the word for False when the status bar is its own.
        .StatusBar = IIf(UCase$(saved(4)) = "FALSE", False, saved(4))
    End With
    saved = Empty
End Function
