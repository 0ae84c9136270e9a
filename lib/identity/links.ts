import type { Change } from '@/lib/platform/change'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { LinkPurpose, OneTimeLink, User } from '@/lib/platform/generated/client'
import { hashSecret, newSecret } from '@/lib/platform/secrets'
import { isSignedInAs } from './address-proof'

/** Each page only shows a button or a form, so a mail scanner that fetches the link does not use it up. */
const PAGES: Record<LinkPurpose, string> = {
  setup: '/setup',
  sign_in: '/sign-in/link',
  verify_email: '/verify-email',
  reset_password: '/reset-password',
}

export const LINK_LIFE_MS: Record<LinkPurpose, number> = {
  setup: DAY_MS,
  sign_in: 15 * MINUTE_MS,
  verify_email: DAY_MS,
  reset_password: HOUR_MS,
}

export type NewLink = Pick<OneTimeLink, 'purpose' | 'userId' | 'isMailed'> & {
  createdBy?: string | null
  lifeMs?: number
}

export async function issueLink(
  { config, db, now }: Pick<Services, 'config' | 'now'> & { db: Change['tx'] },
  { lifeMs, ...link }: NewLink,
): Promise<{ url: string; expiresAt: Date }> {
  const token = newSecret('wll')
  const expiresAt = new Date(now() + (lifeMs ?? LINK_LIFE_MS[link.purpose]))
  await db.oneTimeLink.create({ data: { ...link, secretHash: hashSecret(token), expiresAt } })
  return { url: `${config.portalUrl}${PAGES[link.purpose]}?token=${token}`, expiresAt }
}

type FoundLink = OneTimeLink & { user: User | null }

/** Looks at a link without using it up. Null if it is unknown, used or expired. */
export function findLink({ db, now }: Services, purpose: LinkPurpose, token: string): Promise<FoundLink | null> {
  return findLiveLink({ tx: db, at: new Date(now()) }, purpose, token)
}

export interface LinkPreview {
  email: string
  isEmailVerified: boolean
  /** Using it from this browser would end a password that was set before the address was proved. */
  endsPassword: boolean
  hasTwoStep: boolean
}

/** What a link's page shows. */
export async function previewLink(context: Context, purpose: LinkPurpose, token: string): Promise<LinkPreview | null> {
  const user = (await findLink(context, purpose, token))?.user
  if (!user) return null
  const isEmailVerified = user.emailVerifiedAt !== null
  const hasTwoStep = user.twoStepSince !== null
  const endsPassword =
    !isEmailVerified && !hasTwoStep && user.passwordHash !== null && !isSignedInAs(context.caller, user)
  return { email: user.email, isEmailVerified, endsPassword, hasTwoStep }
}

/** Uses a link up, along with every other that was made for the same user and purpose. */
export async function spendLink(change: Change, purpose: LinkPurpose, token: string): Promise<FoundLink> {
  const link = await findLiveLink(change, purpose, token)
  if (!link) throw deadLink()
  await change.tx.oneTimeLink.deleteMany({ where: { purpose, userId: link.userId } })
  return link
}

export async function spendUserLink(
  change: Change,
  purpose: Exclude<LinkPurpose, 'setup'>,
  token: string,
): Promise<{ user: User; isMailed: boolean }> {
  const { user, isMailed } = await spendLink(change, purpose, token)
  if (!user) throw deadLink()
  return { user, isMailed }
}

export function deadLink(): WayleaveError {
  return new WayleaveError('not_found', 'This link has expired or has been used. Ask for a new one.')
}

function findLiveLink(
  { tx, at }: Pick<Change, 'tx' | 'at'>,
  purpose: LinkPurpose,
  token: string,
): Promise<FoundLink | null> {
  return tx.oneTimeLink.findFirst({
    where: { secretHash: hashSecret(token), purpose, expiresAt: { gt: at } },
    include: { user: true },
  })
}
