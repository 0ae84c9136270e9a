import type { Choice } from '@/components/forms/choices'

export const STAFF_CHOICES: Choice[] = [
  { value: 'viewer', label: 'Viewer', hint: 'Reads everything, changes nothing.' },
  { value: 'admin', label: 'Admin', hint: 'Also runs sites, plans, customers, licenses and keys.' },
  { value: 'owner', label: 'Owner', hint: 'Also runs the staff.' },
]

export const MEMBER_CHOICES: Choice[] = [
  { value: 'member', label: 'Member', hint: 'Asks for licenses, manages keys and sees usage.' },
  { value: 'owner', label: 'Owner', hint: 'Also runs the team.' },
]

/** A customer's roles, or with null the staff's. */
export function roleChoices(customerId: string | null): Choice[] {
  return customerId === null ? STAFF_CHOICES : MEMBER_CHOICES
}

export function roleLabel(role: string | null): string {
  return [...STAFF_CHOICES, ...MEMBER_CHOICES].find(({ value }) => value === role)?.label ?? 'None'
}
