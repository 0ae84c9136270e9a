import { PrismaPg } from '@prisma/adapter-pg'
import type { SqlQueryable } from '@prisma/driver-adapter-utils'
import { type Prisma, PrismaClient } from './generated/client'
import { limitSilence } from './pool-guards'
import type { Pool } from './postgres'

export type Database = PrismaClient
export type Transaction = Prisma.TransactionClient

/** How Prisma asks for the relations of no rows at all. Loading a license sends five of these. */
const SELECTS_NOTHING = /^SELECT [^()]+ FROM [\w".]+ WHERE [\w".]+ IN \(NULL\) OFFSET \$1$/

function skipEmptySelects<Target extends SqlQueryable>(target: Target): Target {
  const queryRaw = target.queryRaw.bind(target)
  target.queryRaw = (query) =>
    query.sql.endsWith('(NULL) OFFSET $1') && SELECTS_NOTHING.test(query.sql)
      ? Promise.resolve({ columnNames: [], columnTypes: [], rows: [] })
      : queryRaw(query)
  return target
}

/** Prisma asks for a row's relations all at once, also on a transaction's one connection. pg is to stop queuing them. */
function oneQueryAtATime<Target extends SqlQueryable>(target: Target): Target {
  const [queryRaw, executeRaw] = [target.queryRaw.bind(target), target.executeRaw.bind(target)]
  const idle: Promise<unknown> = Promise.resolve()
  let latest = idle
  function queue<Result>(sending: Promise<Result>): Promise<Result> {
    const leave = (): void => {
      if (latest === sending) latest = idle
    }
    latest = sending
    sending.then(leave, leave)
    return sending
  }
  // Reads that wait behind a failure share it, or each would sit out a time-out of its own. A ROLLBACK must still go.
  target.queryRaw = (query) => queue(latest.then(() => queryRaw(query)))
  target.executeRaw = (query) => queue(latest.catch(() => {}).then(() => executeRaw(query)))
  return target
}

class Adapter extends PrismaPg {
  override async connect(): ReturnType<PrismaPg['connect']> {
    const adapter = await super.connect()
    const startTransaction = adapter.startTransaction.bind(adapter)
    adapter.startTransaction = async (level) =>
      skipEmptySelects(oneQueryAtATime(await limitSilence(await startTransaction(level))))
    return skipEmptySelects(adapter)
  }
}

export function createDatabase(pool: Pool): Database {
  return new PrismaClient({
    adapter: new Adapter(pool),
    // As in production. The other formats take a stack trace for every query.
    errorFormat: 'minimal',
    transactionOptions: { maxWait: 10_000, timeout: 20_000 },
  })
}
