import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context, Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { emailField, line } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { changeGate } from './gate-change'

export const publisherInput = z.strictObject({
  name: line(120),
  contact_email: emailField.nullable().default(null).describe('Shown on the public pages.'),
})

export const publisherView = z
  .object({
    name: z.string(),
    contact_email: z.string().nullable(),
    logo_url: z.string().nullable(),
    has_sample_data: z.boolean(),
    is_set_up: z.boolean(),
  })
  .meta({ id: 'Publisher' })
export type PublisherView = z.output<typeof publisherView>

/** Public: it is what every visitor sees. Null until the publisher has a name. */
export async function findPublisher({ db, config }: Services): Promise<PublisherView | null> {
  const row = await db.publisher.findUnique({ where: { id: 1 }, omit: { logo: true } })
  if (!row) return null
  return {
    name: row.name,
    contact_email: row.contactEmail,
    logo_url: row.logoType && `${config.portalUrl}/logo?v=${row.updatedAt.getTime()}`,
    has_sample_data: row.hasSampleData,
    is_set_up: row.setupCompletedAt !== null,
  }
}

export async function getPublisher(services: Services): Promise<PublisherView> {
  const publisher = await findPublisher(services)
  if (!publisher) throw new WayleaveError('not_found', 'The publisher has no name yet.')
  return publisher
}

export async function putPublisher(context: Context, input: unknown): Promise<PublisherView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(publisherInput, input)
  const data = { name: fields.name, contactEmail: fields.contact_email }
  // The gates publish both with the terms.
  await changeGate(context, async ({ tx, audit }) => {
    await tx.publisher.upsert({ where: { id: 1 }, create: { id: 1, ...data }, update: data })
    const summary = `Saved the details of ${fields.name}.`
    await audit({ action: 'publisher.updated', subjectId: 'publisher', summary, details: fields })
  })
  return getPublisher(context)
}

/** Ends the first-run wizard. Doing it again changes nothing. */
export async function completeSetup(context: Context): Promise<PublisherView> {
  requireStaff(context.caller, 'admin')
  await change(context, async ({ tx, at, audit }) => {
    await requireNamedPublisher(tx)
    const { count } = await tx.publisher.updateMany({
      where: { setupCompletedAt: null },
      data: { setupCompletedAt: at },
    })
    if (count > 0) await audit({ action: 'publisher.set_up', subjectId: 'publisher', summary: 'Finished the set-up.' })
  })
  return getPublisher(context)
}

/** For the demo: from now on every page says that its figures are sample data. */
export async function markAsSample(context: Context): Promise<void> {
  requireStaff(context.caller, 'owner')
  await change(context, async ({ tx, audit }) => {
    await tx.publisher.update({ where: { id: 1 }, data: { hasSampleData: true } })
    await audit({ action: 'publisher.updated', subjectId: 'publisher', summary: 'Marked the data as sample data.' })
  })
}

export async function requireNamedPublisher(tx: Transaction): Promise<void> {
  if ((await tx.publisher.count()) === 0) throw new WayleaveError('conflict', 'Give the publisher a name first.')
}
