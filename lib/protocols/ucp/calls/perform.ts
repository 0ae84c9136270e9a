import { isPlatformBlocked } from '@/lib/commerce/platforms/standing'
import type { Context, Services } from '@/lib/platform/context'
import { readStamp } from '@/lib/platform/request-stamp'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { offeredCapabilities } from '../profile/capabilities'
import { capabilitiesFor, negotiate } from '../profile/negotiation'
import { requireUcp } from '../profile/switch'
import { ProtocolFault } from '../wire/faults'
import { errorOutcome, type Outcome, storefrontUrl, unrecoverable } from '../wire/messages'
import { CHECKOUT } from '../wire/names'
import { answerOnce } from './idempotency'
import { findBuyer } from './linked-buyer'
import type { PlatformProfile } from './platform-profile'
import { findProfile } from './profile-cache'
import { profileUrlOf } from './profile-url'
import type { Sent } from './sent'
import { isSignedBy, signaturesOf } from './signatures'

export type { Sent }

/** Every call's steps, on either transport. Throws a `ProtocolFault` or a `WayleaveError`. */
export async function perform(services: Services, sent: Sent): Promise<Outcome> {
  const { operation, request, transport } = sent
  const context: Context = {
    ...services,
    caller: { kind: 'anonymous', address: readStamp(request.headers)?.address ?? null },
  }
  const settings = await requireUcp(services)
  await countAttempt(context, ['ucp_call_by_address', networkOf(context.caller)])

  const { profileUrl, profile, isProven } = await identifyPlatform(context, sent)
  if (settings.require_signature && operation.capability === CHECKOUT && !isProven)
    throw new ProtocolFault(
      'signature_missing',
      'This business takes checkouts only when they are signed with a key of your profile.',
    )

  const { version, webhookUrl } = profile
  const negotiated = negotiate(await offeredCapabilities(services, version), profile.capabilities)
  const capabilities = capabilitiesFor(negotiated, operation.capability)
  if (capabilities.length === 0) {
    const content = `Your profile does not list ${operation.capability} in version ${version}.`
    return errorOutcome(version, [unrecoverable('capabilities_incompatible', content)], storefrontUrl(services.config))
  }

  const opening = { version, capabilities, context, transport, platform: { profileUrl, isProven, webhookUrl } }
  return answerOnce({ ...opening, ...(await findBuyer(opening, sent)) }, sent)
}

async function identifyPlatform(
  context: Context,
  sent: Sent,
): Promise<{ profileUrl: string; profile: PlatformProfile; isProven: boolean }> {
  const profileUrl = profileUrlOf(context.config, sent)
  if (await isPlatformBlocked(context.db, profileUrl))
    throw new ProtocolFault('profile_not_trusted', 'This business does not deal with the platform at that origin.')
  const signatures = signaturesOf(sent)
  const profile = await findProfile(
    context,
    profileUrl,
    signatures.flatMap(({ keyId }) => keyId ?? []),
  )
  return { profileUrl, profile, isProven: await isSignedBy(context, sent, signatures, profile) }
}
