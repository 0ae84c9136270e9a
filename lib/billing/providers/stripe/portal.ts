import { newId } from '@/lib/platform/ids'
import type { Payer } from '../provider'
import { type Connection, findIn, PAGE } from './client'
import { ensureCustomer } from './customers'
import { write } from './writes'

export async function openPortal(connection: Connection, payer: Payer, returnUrl: string): Promise<string> {
  const customer = await ensureCustomer(connection, payer)
  const session = await write(connection, {
    // A portal's address soon expires, so each visit gets its own.
    name: `portal ${newId('try')}`,
    params: { customer, configuration: await ensureConfiguration(connection), return_url: returnUrl },
    send: (params, options) => connection.stripe.billingPortal.sessions.create(params, options),
  })
  return session.url
}

/** Our own, so that the publisher sets nothing up, and the portal shows cards but no second set of invoices. */
async function ensureConfiguration(connection: Connection): Promise<string> {
  const { configurations } = connection.stripe.billingPortal
  const known = await findIn(
    configurations.list({ active: true, ...PAGE }),
    ({ metadata }) => metadata?.wayleave === 'cards',
  )
  if (known) return known.id
  const made = await write(connection, {
    name: 'portal configuration',
    params: {
      features: { payment_method_update: { enabled: true }, invoice_history: { enabled: false } },
      metadata: { wayleave: 'cards' },
    },
    send: (params, options) => configurations.create(params, options),
  })
  return made.id
}
