# A subassembly needs two parts, and the new one has only one. The plan names parts that could be the second.
#
#   unassert update ontologies/test-rig/rig.ttl queries/rig-add-subassembly.ru --with ontologies/test-rig/corrections.ttl --with ontologies/test-rig/counting-and-mutual.ttl
#   > for subassembly(oil_unit), add hasPart(oil_unit,

PREFIX : <http://example.org/test-rig#>

INSERT DATA {
    :oil_unit a :subassembly ; :isInstalledIn :valve_train_rig .
    :oil_pump a :part ; :isPartOf :oil_unit .
}
