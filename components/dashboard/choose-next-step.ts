import type { Tone } from '@/components/ui/badge'
import { formatTime } from '@/components/ui/format'
import { EXPIRY_WARNING_DAYS } from '@/lib/licensing/key-expiry'
import type { KeyView } from '@/lib/licensing/key-schemas'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { DAY_MS } from '@/lib/platform/clock'

export interface Step {
  tone: Tone
  title: string
  text: string
  action: string
  href: string
}

type License = Pick<LicenseView, 'id' | 'status' | 'plan_name' | 'status_reason' | 'started_at' | 'awaiting'>
type Key = Pick<KeyView, 'license_id' | 'name' | 'expires_at' | 'replaced_by' | 'last_used_at'>
type Credential = Pick<Key, 'license_id' | 'last_used_at'>

interface Linking {
  /** Those that may read. Each opens all the licenses. */
  agents: Pick<Key, 'last_used_at'>[]
  isReader: boolean
}

const pageOf = (licenseId: string): string => `/dashboard/licenses/${licenseId}`

/**
 * The most pressing thing for a lab to do, given its licenses, newest first, and its active keys. `otherCredentials`
 * are its active token clients and signing keys.
 */
export function chooseNextStep(
  licenses: License[],
  activeKeys: Key[],
  nowMs: number,
  otherCredentials: Credential[] = [],
  { agents, isReader }: Linking = { agents: [], isReader: false },
): Step | null {
  const active = licenses.filter(({ status }) => status === 'active')
  const keys = activeKeys.filter((key) => active.some(({ id }) => id === key.license_id))

  const suspended = licenses.find(({ status }) => status === 'suspended')
  if (suspended) {
    const title = `Your ${suspended.plan_name} license is suspended`
    const text = suspended.status_reason ?? 'Its keys are refused until the publisher resumes it.'
    return { tone: 'danger', title, text, action: 'Open the license', href: pageOf(suspended.id) }
  }

  const unpaid = licenses.find(({ awaiting }) => awaiting === 'payment')
  if (unpaid) {
    const title = `Your request for ${unpaid.plan_name} is approved`
    const text = 'The license starts once its payment is arranged.'
    return { tone: 'warning', title, text, action: 'Open the license', href: pageOf(unpaid.id) }
  }

  const warnBeforeMs = nowMs + EXPIRY_WARNING_DAYS * DAY_MS
  const expiring = keys.find((key) => !key.replaced_by && key.expires_at && Date.parse(key.expires_at) <= warnBeforeMs)
  if (expiring?.expires_at) {
    const title = `The key ${expiring.name} expires on ${formatTime(expiring.expires_at)}`
    const text = 'Rotate it. The old key keeps working while you deploy the new one.'
    return { tone: 'warning', title, text, action: 'Open its license', href: pageOf(expiring.license_id) }
  }

  const credentials = [...keys, ...otherCredentials]
  const keyless = active.find(({ id }) => !credentials.some((key) => key.license_id === id))
  if (keyless && agents.length === 0 && isReader) {
    const text = `Your ${keyless.plan_name} license is active, and no agent can use it yet.`
    return { tone: 'success', title: 'Next: link an agent', text, action: 'See how', href: '/dashboard/agents' }
  }
  if (keyless && agents.length === 0) {
    const text = `Your ${keyless.plan_name} license is active, and has no key that works.`
    return { tone: 'success', title: 'Next: make a key', text, action: 'Make a key', href: pageOf(keyless.id) }
  }

  const pending = licenses.find(({ status }) => status === 'pending')
  if (pending) {
    const title = `Your request for ${pending.plan_name} is waiting for approval`
    const text = `You can ${isReader ? 'link an agent' : 'make a key'} meanwhile. It starts to work when the license does.`
    return { tone: 'neutral', title, text, action: 'Open the request', href: pageOf(pending.id) }
  }

  if (active.length === 0) {
    const [last] = licenses
    const isDeclined = last?.status_reason && !last.started_at
    const text = isDeclined
      ? `Your request for ${last.plan_name} was declined: ${last.status_reason}`
      : isReader
        ? 'A plan decides what your agents can read.'
        : 'Say what the content is for and accept the terms. Then you can make a key.'
    return { tone: 'success', title: 'Next: choose a plan', text, action: 'See the plans', href: '/dashboard/plans' }
  }

  if (isReader || [...credentials, ...agents].some((key) => key.last_used_at)) return null
  const text = 'Send one from the browser, or copy a snippet from the crawler guide.'
  return { tone: 'success', title: 'Next: make a first request', text, action: 'Try it now', href: '/dashboard/try' }
}
