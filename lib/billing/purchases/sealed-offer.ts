import { HOUR_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { deriveKey, hashSecret, seal, unseal } from '@/lib/platform/secrets'

// An offer is a checkout that is not stored yet: all of it is in its URL, so anyone can be given any number of them.
// It is short, because a language model may have to copy it.

export const PURCHASE_LIFE_MS = HOUR_MS

export interface OfferTerms {
  /** A slug. */
  plan: string
  /** The one that the agent was told of, so that the page can say that the plan has changed. */
  version: number
  /** A link or a customer, by id. Null if anyone may take it up. */
  holderId: string | null
  /** The JWKS whose key signed the request that it answers. */
  signerUrl: string | null
}

export interface SealedOffer extends OfferTerms {
  /** Of the checkout that it becomes. Being the same each time, it lets there be only one. */
  id: string
  token: string
  expiresAt: Date
}

type Sealing = Pick<Services, 'config' | 'now'>

const TOKEN = /^[\w-]{40,1800}$/

export function offerPath(token: string): string {
  return `/checkout/offer/${token}`
}

export function sealOffer({ config, now }: Sealing, terms: OfferTerms): SealedOffer {
  const madeAtMs = now()
  const parts = [madeAtMs.toString(36), terms.plan, terms.version, terms.holderId, terms.signerUrl]
  return offerOf(seal(keyOf(config), parts.join(' ').trimEnd()), terms, madeAtMs)
}

/** Null unless this install made it. It may have expired. */
export function unsealOffer({ config }: Sealing, token: string): SealedOffer | null {
  try {
    const sealed = Buffer.from(TOKEN.test(token) ? token : '', 'base64url')
    const [madeAt = '', plan = '', version, holderId, signerUrl] = unseal(keyOf(config), sealed).split(' ')
    const terms = { plan, version: Number(version), holderId: holderId || null, signerUrl: signerUrl || null }
    return offerOf(sealed, terms, Number.parseInt(madeAt, 36))
  } catch {
    return null
  }
}

/** From the bytes, since base64 can spell them in more than one way. */
function offerOf(sealed: Buffer, terms: OfferTerms, madeAtMs: number): SealedOffer {
  const token = sealed.toString('base64url')
  const id = `chk_${madeAtMs.toString(16).padStart(12, '0')}${hashSecret(token).slice(0, 16)}`
  return { ...terms, id, token, expiresAt: new Date(madeAtMs + PURCHASE_LIFE_MS) }
}

function keyOf({ secretKey }: Sealing['config']): Buffer {
  return deriveKey(secretKey, 'offers')
}
