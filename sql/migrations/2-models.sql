create table piece_measurements (
    piece_measurement_id integer primary key,
    order_id integer not null,
    parameters json not null,
    roadsep_version varchar not null,
    created_at timestamp not null
);
comment on table piece_measurements is 'One row says that the pieces of an order were measured; see piece_diameters. An order has at most one.';
comment on column piece_measurements.piece_measurement_id is 'The number of the measurement.';

create table piece_diameters (
    piece_measurement_id integer not null,
    order_id integer not null,
    separator_id integer not null,
    hop_diameter integer not null,
    hop_diameter_at_most integer not null,
    diameter_start integer not null
);
comment on table piece_diameters is 'One row is a piece of a measured order, with bounds on its hop diameter. The piece includes its separator, and paths stay inside it.';
comment on column piece_diameters.piece_measurement_id is 'The measurement; see piece_measurements.';
comment on column piece_diameters.hop_diameter is 'The most edges found on a shortest path in the piece: its diameter if hop_diameter_at_most is equal, and else a lower bound.';
comment on column piece_diameters.hop_diameter_at_most is 'An upper bound on the diameter.';
comment on column piece_diameters.diameter_start is 'A node at which a shortest path of hop_diameter edges starts.';
