create or replace view graph_overlaps as
with lookalikes as (
    select graph_id
    from graphs
    where parent_graph_id is null
    qualify count(*) over (partition by node_count, edge_count) > 1
),

fingerprints as (
    select graph_id, bit_xor(hash((u::bigint << 32) + v)) as fingerprint
    from edges
    semi join lookalikes using (graph_id)
    group by graph_id
),

roots as (
    select graph_id, node_count, edge_count, input_hash, fingerprint
    from graphs
    left join fingerprints using (graph_id)
    where parent_graph_id is null
),

-- A family is a network under all of its names, with all that derives from it.
families as (
    select one.graph_id as root_graph_id, min(other.graph_id) as family
    from roots as one
    join roots as other
        on one.graph_id = other.graph_id
        or one.input_hash = other.input_hash
        or (one.node_count = other.node_count and one.fingerprint = other.fingerprint)
    group by one.graph_id
),

ordered as (
    select
        graph_id,
        family,
        ancestors,
        coordinates,
        cropped,
        parent_graph_id is null or coordinates is null as is_whole,
        -- Positions compare across the globe, and otherwise only within a family.
        case when coordinates = 'geographic' and not synthetic then 0 else family end as frame
    from graphs
    join graph_lineage using (graph_id)
    join families using (root_graph_id)
    semi join orders using (graph_id)
),

neighbours as (
    select graph_id, frame, coordinates
    from ordered
    where coordinates is not null
    qualify count(*) over (partition by frame) > 1
),

-- One position in 32, the same ones in every graph; geographic ones to about ten metres.
samples as (
    select distinct
        graph_id,
        frame,
        case
            when coordinates = 'geographic' then hash(floor(x * 1e4), floor(y * 1e4))
            else hash(x, y)
        end as place
    from nodes
    join neighbours using (graph_id)
    where (place >> 20) % 32 = 0
),

sample_sizes as (
    select graph_id, count(*) as places
    from samples
    group by graph_id
),

shared as (
    select one.graph_id, other.graph_id as other_graph_id, count(*) as common
    from samples as one
    join samples as other using (frame, place)
    where one.graph_id <> other.graph_id
    group by all
)

select one.graph_id, other.graph_id as other_graph_id
from ordered as one
join ordered as other using (family)
where one.graph_id <> other.graph_id
    and (
        one.is_whole
        or other.is_whole
        or not (one.cropped or other.cropped)
        or one.coordinates <> other.coordinates
        or list_contains(one.ancestors, other.graph_id)
        or list_contains(other.ancestors, one.graph_id)
    )

union

select shared.graph_id, shared.other_graph_id
from shared
join sample_sizes as one on one.graph_id = shared.graph_id
join sample_sizes as other on other.graph_id = shared.other_graph_id
where common > 0.1 * least(one.places, other.places);

comment on view graph_overlaps is 'One row is a pair of graphs with orders that hold the same roads, in both directions: equal edges or input files, one derived from the other, or over a tenth of the smaller one''s positions shared.';
comment on column graph_overlaps.other_graph_id is 'The graph that it overlaps.';
