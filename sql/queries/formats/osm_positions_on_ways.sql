-- The positions that ways carry themselves, in units of 1e-7 degrees.
with found as (select unnest(regexp_extract_all(refs, '-?\d+x[-\d][^,]*')) as text from {opl}),
parts as (select string_split(replace(text, 'y', 'x'), 'x') as part from found)
select part[1]::bigint as id,
    (part[2]::double * 1e7)::int as x, (part[3]::double * 1e7)::int as y
from parts
