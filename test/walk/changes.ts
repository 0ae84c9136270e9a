import type { Pool } from 'pg'

/** What is written whoever calls, or with no call at all. */
const UNWATCHED = new RegExp(
  [
    // Counts of attempts, the answer kept for an idempotency key, and the last bad signature on a webhook.
    '^(throttle_counters|idempotency_keys|stripe_state)$',
    // The processes' signs of life, and a revision that must never go back.
    '^(gate_nodes$|gate_state$|process)',
    // The gate's ledger, which records refusals too.
    '^(events|shipped_|usage_parts|usage_rounds|traffic_|key_uses)|_days$',
  ].join('|'),
)
/** A credential notes when and where it was last seen. */
const SEEN = `'{last_used_at,last_seen_at,user_agent}'::text[]`

const TABLES = `SELECT relname AS name, string_agg(quote_ident(attname), ',') AS columns
  FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
  WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
  GROUP BY relname`

const LOG = `CREATE SCHEMA walk;
  CREATE UNLOGGED TABLE walk.changes (name text, row text);
  CREATE FUNCTION walk.note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF TG_OP <> 'UPDATE' OR to_jsonb(OLD) - ${SEEN} <> to_jsonb(NEW) - ${SEEN} THEN
      INSERT INTO walk.changes VALUES (TG_TABLE_NAME, concat(OLD, NEW));
    END IF;
    RETURN NULL;
  END $$;`

export interface Change {
  name: string
  /** Before and after. */
  row: string
}

/** From now on the database notes each row that changes. The function gives those, and puts their tables back. */
export async function watchChanges(pool: Pool): Promise<() => Promise<Change[]>> {
  const { rows } = await pool.query<{ name: string; columns: string }>(TABLES)
  const tables = new Map(rows.filter(({ name }) => !UNWATCHED.test(name)).map(({ name, columns }) => [name, columns]))
  const watches = [...tables].map(
    ([name, columns]) => `CREATE UNLOGGED TABLE walk."${name}" AS SELECT ${columns} FROM "${name}";
      CREATE TRIGGER walk AFTER INSERT OR UPDATE OR DELETE ON "${name}" FOR EACH ROW EXECUTE FUNCTION walk.note();`,
  )
  await pool.query(LOG + watches.join(''))

  return async function undo() {
    const { rows: changes } = await pool.query<Change>('DELETE FROM walk.changes RETURNING *')
    const restores = [...new Set(changes.map(({ name }) => name))].map(
      (name) => `DELETE FROM "${name}";
        INSERT INTO "${name}" (${tables.get(name)}) OVERRIDING SYSTEM VALUE SELECT * FROM walk."${name}";`,
    )
    if (changes.length > 0) await pool.query(`SET LOCAL session_replication_role = replica; ${restores.join('')}`)
    return changes
  }
}
