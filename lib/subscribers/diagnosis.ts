import { z } from 'zod'
import { hasStaffRole, requireStaff } from '@/lib/platform/caller'
import type { Context, Services } from '@/lib/platform/context'
import { timeOrNull, timeView } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { decryptSecret, encryptSecret } from '@/lib/platform/secrets'
import { Fault, keepFault } from './fault'
import { findAt } from './field-path'
import { readMembership } from './mapping'
import { findEndpoints } from './provider/connection'
import { presentUnknownCode } from './provider/tokens'
import { activeUntilAfter } from './schedule'
import type { Settings } from './settings'
import { requireSystem } from './stored-system'

export const connectionTestView = z.object({
  ok: z.boolean(),
  steps: z.array(z.object({ name: z.string(), ok: z.boolean(), detail: z.string() })),
})
export type ConnectionTestView = z.output<typeof connectionTestView>

export const previewInput = z.strictObject({
  answer: z
    .union([z.record(z.string(), z.unknown()), z.array(z.unknown())], 'Give a JSON object or list.')
    .describe('Claims, or an answer of the status endpoint.'),
})

export const previewView = z
  .object({
    values: z.array(z.string()).describe('What the mapped field holds.'),
    plan: z.string().nullable().describe('The plan that the reader would get.'),
    expires_at: timeView.nullable(),
    explanation: z.string(),
  })
  .meta({ id: 'MappingPreview' })
export type PreviewView = z.output<typeof previewView>

const storedTry = z.object({
  at: timeView,
  by: z.string(),
  fault: z.string().nullable(),
  subject: z.string().nullable(),
  has_refresh_token: z.boolean(),
  answer: z.unknown(),
})
export const lastTryView = z.object({
  last_try: storedTry.extend({ preview: previewView.nullable().describe('By the mapping as it is now.') }).nullable(),
})
export type LastTry = NonNullable<z.output<typeof lastTryView>['last_try']>

/** Whether the system can be reached and knows our client. It changes nothing. */
export async function testConnection(context: Context): Promise<ConnectionTestView> {
  requireStaff(context.caller, 'admin')
  const system = await requireSystem(context.db)
  const steps: ConnectionTestView['steps'] = []
  if (system.settings.issuer !== null) {
    const found = await findEndpoints(context, system.settings).catch(keepFault)
    const detail = found instanceof Fault ? found.message : `It names the issuer ${found.issuer}.`
    steps.push({ name: 'Discovery', ok: !(found instanceof Fault), detail })
  }
  const fault = await presentUnknownCode(context, system).then(() => null, keepFault)
  const ok = fault?.kind === 'revoked'
  const detail = ok ? 'The token endpoint refused a made-up code, and not the client.' : fault?.message
  steps.push({ name: 'Client id and secret', ok, detail: detail ?? 'The token endpoint took a made-up code.' })
  return { ok: steps.every((step) => step.ok), steps }
}

/** What the saved mapping makes of an answer. It changes nothing. */
export async function previewMapping(context: Context, input: unknown): Promise<PreviewView> {
  requireStaff(context.caller, 'viewer')
  const { answer } = parseInput(previewInput, input)
  return preview((await requireSystem(context.db)).settings, answer, new Date(context.now()))
}

function preview(settings: Settings, answer: unknown, at: Date): PreviewView {
  const { field, expiry_field, grace_hours } = settings
  try {
    const reading = readMembership(settings, answer, at.getTime())
    const { values, plan, expiresAt } = reading
    const isActive = (activeUntilAfter(reading, null, grace_hours, at) ?? at) > at
    const lacksExpiry = expiry_field !== null && findAt(answer, expiry_field).length === 0
    const explanations: [applies: boolean, text: string][] = [
      [values.length === 0, `Not a member: the answer has no text, number or boolean at "${field}".`],
      [plan === null, `Not a member: no rule has what "${field}" holds.`],
      [!isActive, `Lapsed: the rule for ${plan} matches, but the expiry has passed.`],
      [lacksExpiry, `A member, with no known expiry: the answer has nothing at "${expiry_field}".`],
    ]
    const explanation = explanations.find(([applies]) => applies)?.[1] ?? `A member: the rule for ${plan} matches.`
    return { values, plan: isActive ? plan : null, expires_at: timeOrNull(expiresAt), explanation }
  } catch (error) {
    const explanation = `Unreadable, which counts as an outage. ${keepFault(error).message}`
    return { values: [], plan: null, expires_at: null, explanation }
  }
}

export async function keepTry({ db, config }: Services, found: z.output<typeof storedTry>): Promise<void> {
  await db.membershipSystem.updateMany({ data: { lastTry: encryptSecret(config.secretKey, JSON.stringify(found)) } })
}

/** It holds what the system knows of one of the admins, so viewers get none. */
export async function getLastTry({ db, caller, config, now }: Context): Promise<z.output<typeof lastTryView>> {
  requireStaff(caller, 'viewer')
  const { lastTry, settings } = await requireSystem(db)
  if (!lastTry || !hasStaffRole(caller, 'admin')) return { last_try: null }
  try {
    const found = storedTry.parse(JSON.parse(decryptSecret(config.secretKey, lastTry)))
    return { last_try: { ...found, preview: found.fault ? null : preview(settings, found.answer, new Date(now())) } }
  } catch {
    // It was kept under another SECRET_KEY.
    return { last_try: null }
  }
}
