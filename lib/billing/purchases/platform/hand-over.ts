import type { Context } from '@/lib/platform/context'
import { emailField, lookupKey } from '@/lib/platform/fields'
import { PURCHASE_PARTS, statusOf } from '../schemas'
import { askedOf } from './records'

export interface HandOver {
  planName: string
  /** As the platform gave them. They fill in a form, and prove nothing. */
  email?: string
  name?: string
}

/** For whoever has the URL of a guest's checkout, while nobody has taken it up. */
export async function findHandOver({ db, now }: Context, id: string): Promise<HandOver | null> {
  const purchase = await db.purchase.findUnique({ where: { id: lookupKey(id) }, include: PURCHASE_PARTS })
  if (!purchase?.platform || purchase.customerId || statusOf(purchase, now()) !== 'open') return null
  const { first_name, last_name, email } = askedOf(purchase.platform).buyer
  const name = [first_name, last_name].filter(Boolean).join(' ') || undefined
  return { planName: purchase.planVersion.name, email: emailField.safeParse(email).data, name }
}
