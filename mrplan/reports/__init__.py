"""Results for people to read: pages, plots, tables and workbooks."""
