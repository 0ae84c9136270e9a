import { notifyStaff } from '@/lib/licensing/notices'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { KeyDay } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { describeSurge, HABIT_DAYS, habitOf, type Spread, SURGE_FLOOR, surgesOver } from './habit'
import { countKeyDays } from './key-days'
import { findWatched, nounOf, type Watched } from './watched'

/** A worker that was away over a weekend still finds what happened meanwhile. */
const WATCHED_DAYS = 4

/** Flags each active key or token client that has lately come from many more networks or user agents than is its habit. */
export async function watchKeys(context: Context): Promise<void> {
  requireStaff(context.caller, 'admin')
  const { db, now } = context
  await countKeyDays(context)
  const wideDays = await db.keyDay.findMany({
    where: {
      day: { gt: new Date(now() - WATCHED_DAYS * DAY_MS) },
      OR: [{ networks: { gt: SURGE_FLOOR.networks } }, { userAgents: { gt: SURGE_FLOOR.userAgents } }],
    },
    orderBy: { day: 'asc' },
  })
  for (const day of wideDays) {
    const habit = await habitBefore(context, day)
    if (!habit || surgesOver(habit, day).length === 0) continue
    const [key] = await findWatched(context, { id: day.keyId, revokedAt: null })
    if (key && (key.expiresAt === null || key.expiresAt.getTime() > now())) await raiseFlag(context, key, day, habit)
  }
}

/** A leak that begins late in a day is too small to flag that day, and must not pass for the habit on the next. */
async function habitBefore(context: Context, today: KeyDay): Promise<Spread | null> {
  const days = await daysBefore(context, today)
  const eve = new Date(today.day.getTime() - DAY_MS)
  const wasFlagged = (await context.db.keyFlag.count({ where: { keyId: today.keyId, day: eve } })) > 0
  return (wasFlagged ? null : habitOf(days.filter(({ day }) => day < eve))) ?? habitOf(days)
}

/** A key that was made by rotation starts with the habit of the one that it replaced. */
export async function daysBefore({ db }: Context, { keyId, day }: Pick<KeyDay, 'keyId' | 'day'>): Promise<KeyDay[]> {
  const replaced = await db.apiKey.findFirst({ where: { replacedById: keyId }, select: { id: true } })
  return db.keyDay.findMany({
    where: {
      keyId: { in: replaced ? [keyId, replaced.id] : [keyId] },
      day: { lt: day, gte: new Date(day.getTime() - HABIT_DAYS * DAY_MS) },
    },
  })
}

function raiseFlag(context: Context, key: Watched, today: KeyDay, habit: Spread): Promise<void> {
  const { keyId, day, networks, userAgents } = today
  return change(context, async (step) => {
    const { tx, at } = step
    // Until the day is over its figures grow.
    await tx.keyFlag.updateMany({ where: { keyId, day }, data: { networks, userAgents } })
    const lately = { gte: new Date(day.getTime() - HABIT_DAYS * DAY_MS) }
    if (await tx.keyFlag.findFirst({ where: { keyId, day: lately, dismissedAt: null } })) return

    const id = newId('flag')
    const usual = { usualNetworks: habit.networks, usualUserAgents: habit.userAgents }
    const data = { id, keyId, day, networks, userAgents, ...usual, createdAt: at }
    if ((await tx.keyFlag.createMany({ data, skipDuplicates: true })).count === 0) return
    const { customer } = key.license
    const noun = nounOf(key.kind)
    const summary = `The ${noun} ${key.name} (${key.prefix}…) of ${customer.name} came from ${describeSurge(habit, today)} in one day.`
    // With no customer, since labs can read their own audit trail and it is the publisher's choice to tell them.
    await step.audit({
      action: 'key.flagged',
      subjectId: id,
      summary: `Flagged the ${noun} ${key.prefix}….`,
      details: { key_id: keyId },
    })
    await notifyStaff(step, {
      subject: `A ${noun} of ${customer.name} may have got out`,
      paragraphs: [
        summary,
        `It still works. You can warn the lab, revoke the ${noun}, or dismiss the flag:`,
        `${context.config.portalUrl}/admin/keys/flags/${id}`,
      ],
    })
  })
}
