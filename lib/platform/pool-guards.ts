import type { Transaction } from '@prisma/driver-adapter-utils'
import type { Pool, PoolClient } from 'pg'

/** All that pg gives to tell this error by. */
const TIMED_OUT = 'Query read timeout'

/** Keeps a pool from handing out a connection that a stall has spoiled. */
export function guardPool(pool: Pool): void {
  const idle = new Set<PoolClient>()
  pool.on('acquire', (client) => idle.delete(client)).on('remove', (client) => idle.delete(client))
  pool.on('release', (error: unknown, client) => {
    if (error) {
      // After a failover they are all dead, and each would cost a time-out of its own.
      if (error instanceof Error && error.message === TIMED_OUT) for (const other of idle) drop(other, error)
    } else if (client.getTransactionStatus() === 'I') {
      idle.add(client)
    } else {
      // Its ROLLBACK timed out before it was sent. The next user would join the transaction, and might commit it.
      void client.end()
    }
  })
}

/** The pool lets go of an idle connection at once when it fails. A dead server would never answer its goodbye. */
function drop(client: PoolClient, error: Error): void {
  client.emit('error', error)
  client.connection.stream.destroy()
}

/** Half of what Prisma gives a transaction, so that one which waits behind a silent one still succeeds. */
const LIMIT_SILENCE = "SET LOCAL idle_in_transaction_session_timeout = '10s'"

/** Prisma's own time limit is kept by this process. If that freezes, or its network goes, only Postgres can free its locks. */
export async function limitSilence(transaction: Transaction): Promise<Transaction> {
  try {
    await transaction.executeRaw({ sql: LIMIT_SILENCE, args: [], argTypes: [] })
    return transaction
  } catch (error) {
    await transaction.rollback()
    throw error
  }
}
