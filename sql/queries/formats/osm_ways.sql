-- One row for each way, with the tags that $keys matches.
select
    id[2:]::bigint as id,
    version[2:]::bigint as version,
    visible <> 'dV' as deleted,
    (strlen(refs) - strlen(replace(refs, 'n', '')))::int as size,
    contains(replace(refs, 'xy', ''), 'x') as located,
    array_to_string(regexp_extract_all(',' || tags[2:], $keys), '') as tags
from {opl}
