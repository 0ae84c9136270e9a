import type { KoaContextWithOIDC } from 'oidc-provider'
import { endLink } from '@/lib/identity/agents/link-ending'
import { asSystem } from '@/lib/platform/context'
import { currentVisit } from '../clients/library-context'
import type { RecordKey } from './records'
import { visitOf } from './visit'

// The library uses up a code or a refresh token before it makes the new tokens. If it then failed, the client's retry
// would look like a theft and end the link. So the use is the request's last step.

export function spendOnSuccess(key: RecordKey): void {
  currentVisit().spending = key
}

/** Of requests that bring the same code or token at once, one gets here first. No other's tokens leave the server. */
export async function spendLast(ctx: KoaContextWithOIDC, next: () => Promise<unknown>): Promise<void> {
  await next()
  const { context, spending } = visitOf(ctx)
  if (!spending || ctx.status !== 200) return
  const { db, now } = context
  const where = { ...spending, usedAt: null }
  if ((await db.oauthRecord.updateMany({ where, data: { usedAt: new Date(now()) } })).count > 0) return

  ctx.status = 400
  ctx.body = { error: 'invalid_grant', error_description: 'The grant is refused: it has already been used.' }
  const linkId = (await db.oauthRecord.findUnique({ where: { kind_idHash: spending } }))?.linkId
  if (linkId) await endLink(asSystem(context), linkId, 'token_reuse')
}
