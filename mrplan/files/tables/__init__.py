"""Any CSV file or workbook as cells, and the table among them."""
