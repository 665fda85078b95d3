"""Reading a result: layers and colours, values under the cursor, the cut line, quantities."""
