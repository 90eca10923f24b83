-- On Citus, what was defined before this file is on the workers too, and a query that is sent there
-- may use it. All that follows stays on the coordinator.
SET LOCAL citus.enable_ddl_propagation = off;
