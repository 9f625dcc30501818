Option Explicit

Private WithEvents Host As Application

Private Sub Workbook_Open()
    Dim book As Workbook

    Set Host = Application
    DescribeOnce
    For Each book In Application.Workbooks
        MendLinks book
    Next book
End Sub

Private Sub Workbook_BeforeClose(Cancel As Boolean)
    If PythonStarted Then StopPython
End Sub

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    MendLinks Wb
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    DescribeOnce
End Sub
