// Postgres spends most of a test's time parsing and planning the same statements, so here they get names.
// The product leaves them unnamed: a plan that is kept could be a bad one for a large ledger.
import pg from 'pg'

const MAX_STATEMENTS = 5000
const MAX_TEXT_LENGTH = 20_000
const names = new Map()

function nameOf(text) {
  if (!names.has(text) && names.size < MAX_STATEMENTS && text.length <= MAX_TEXT_LENGTH) {
    names.set(text, `test_${names.size}`)
  }
  return names.get(text)
}

// oxlint-disable-next-line typescript/unbound-method -- it is called on the client below
const { query } = pg.Client.prototype
pg.Client.prototype.query = function (given, values, done) {
  const config = typeof given === 'string' ? { text: given } : given
  const { length = 0 } = (Array.isArray(values) ? values : config.values) ?? []
  // Only a text without values can hold several statements.
  const canPrepare = !config.name && !config.submit && (length > 0 || /^\s*SELECT\b[^;]+$/.test(config.text))
  // PgBouncer has no named statements in transaction mode. test/pgbouncer.ts gives its clients this name.
  const isPooled = process.env.TEST_PGBOUNCER || this.connectionParameters.application_name === 'pooled'
  return query.call(this, canPrepare && !isPooled ? { ...config, name: nameOf(config.text) } : given, values, done)
}
