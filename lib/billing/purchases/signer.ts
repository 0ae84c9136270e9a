import { directoryUrl } from '@/lib/crawlers/signatures/directory-name'
import { MAX_DIRECTORY_BYTES } from '@/lib/crawlers/signatures/fetch-keys'
import { isRecord } from '@/lib/crawlers/signatures/public-key'
import { changeGate } from '@/lib/licensing/gate-change'
import { createBinding, revokeBinding } from '@/lib/licensing/signing-keys/changes'
import { activate } from '@/lib/licensing/signing-keys/steps'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { decodeText } from '@/lib/platform/decode-text'
import { WayleaveError } from '@/lib/platform/errors'
import { parseBoundedJson } from '@/lib/platform/json'
import { countAttempt } from '@/lib/platform/throttle'
import type { PurchaseRow } from './schemas'
import { requireBuyer, type Ticket } from './visit'

// An agent that only signs has no link, so its buyer may bind its JWKS to the license. A binding catches all that
// those keys sign, shows it in the buyer's log, and keeps every other customer from binding them. One user of a shared
// agent must not be able to do that to the rest, so it also takes the operator's word, given in the JWKS itself.

const OPERATORS_WORD = 'single_user'
const FETCH_LIMITS = { chosenBy: 'outsider', timeoutMs: 3 * SECOND_MS, maxBytes: MAX_DIRECTORY_BYTES } as const

export interface SignerChoice {
  url: string
  licenseId: string
  isBound: boolean
}

/** Null until there is a license, and once that has ended. */
export async function signerChoiceOf(
  { db }: Context,
  { signerUrl, license }: PurchaseRow,
): Promise<SignerChoice | null> {
  if (!signerUrl || !license || license.status === 'ended') return null
  const bound = await db.signatureBinding.count({ where: { ...inForce(signerUrl), licenseId: license.id } })
  return { url: signerUrl, licenseId: license.id, isBound: bound > 0 }
}

export async function mayBindSigner(context: Context, customerId: string, url: string): Promise<boolean> {
  const bindings = await context.db.signatureBinding.findMany({
    where: { ...inForce(url), license: { status: { not: 'ended' } } },
    select: { license: { select: { customerId: true } } },
  })
  if (bindings.length > 0) return bindings.every(({ license }) => license.customerId === customerId)
  await countAttempt(context, ['signing_proof_by_customer', customerId])
  return isForOneUser(context, url)
}

/** The buyer lets all that the agent signs use the license. It is an ordinary binding from then on. */
export async function bindSigner(visitor: Context, ticket: Ticket): Promise<void> {
  const { purchase, buyer } = await requireBuyer(visitor, ticket)
  const { context, customer, isGuest } = buyer
  const choice = isGuest ? null : await signerChoiceOf(context, purchase)
  if (!choice) throw new WayleaveError('conflict', 'This checkout has no signing agent to give a license to.')
  if (choice.isBound) return
  if (!(await mayBindSigner(context, customer.id, choice.url))) {
    throw new WayleaveError('conflict', 'This agent serves another account, or no longer says that it has one user.')
  }
  const where = { licenseId: choice.licenseId, directoryUrl: choice.url, revokedAt: null }
  const pending = await context.db.signatureBinding.findFirst({ where })
  const { id } = pending ?? (await createBinding(context, choice.licenseId, { directory: choice.url }))
  try {
    await changeGate(context, (step) => activate(context, step, id, 'proof'))
  } catch (error) {
    if (!pending) await revokeBinding(context, id)
    throw error
  }
}

function inForce(url: string): { directoryUrl: string; revokedAt: null; provenAt: { not: null } } {
  return { directoryUrl: url, revokedAt: null, provenAt: { not: null } }
}

async function isForOneUser({ outbound }: Context, url: string): Promise<boolean> {
  try {
    const response = await outbound.fetcher(FETCH_LIMITS)(directoryUrl(url), { redirect: 'manual' })
    const keySet: unknown = parseBoundedJson(decodeText(Buffer.from(await response.arrayBuffer())))
    return response.status === 200 && isRecord(keySet) && keySet[OPERATORS_WORD] === true
  } catch {
    return false
  }
}
