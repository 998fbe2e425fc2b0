select table_name from duckdb_tables() where database_name = current_database()
union all
select view_name from duckdb_views() where database_name = current_database() and not internal
union all
select function_name from duckdb_functions() where database_name = current_database() and not internal
