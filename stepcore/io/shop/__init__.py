"""What a shop adds to its job table: machines, working hours, breaks, set-ups and precedences.

`parts` finds the further tables; `machines`, `breaks`, `calendars` and `setups` read them; and `assembly`
joins them with the job table's columns. Times stay exact until the problem's scale is known.
"""
