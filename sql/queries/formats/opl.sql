-- The lines of an OPL file, for the osm_* queries beside this one.
-- A line is "n7 v1 dV Tkey=value x6.1 y49.6", or "w8 v1 dV Tkey=value Nn7xy,n9xy" for a way.
read_csv($file, delim = ' ', quote = '', escape = '', header = false, auto_detect = false,
    hive_partitioning = false, null_padding = true,
    max_line_size = 8000000, buffer_size = 8000000, columns = {
        id: 'text', version: 'text', visible: 'text', tags: 'text', refs: 'text', y: 'text'})
