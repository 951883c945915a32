"""The standard's tables in spreadsheets. `etcs.table` exports one."""
