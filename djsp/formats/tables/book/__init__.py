"""A planner's workbook: orders, routings, machines, shifts, closed time and changeovers."""
