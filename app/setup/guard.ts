import { redirect } from 'next/navigation'
import { requireStaffPage, type StaffContext } from '@/lib/identity/request-context'
import { nextSetupStep, SETUP_STEPS, type SetupStep } from '@/lib/licensing/first-run'
import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'

/** Sends an owner back to the wizard until it is finished. */
export async function requireSetupDone(context: Context): Promise<void> {
  if (!hasStaffRole(context.caller, 'owner')) return
  const step = await nextSetupStep(context)
  if (step !== 'done') redirect(`/setup/${step}`)
}

/** Earlier steps stay open until the wizard is finished; later ones wait their turn. */
export async function requireSetupStep(step: SetupStep): Promise<StaffContext> {
  const context = await requireStaffPage()
  if (!hasStaffRole(context.caller, 'admin')) redirect('/admin')
  const next = await nextSetupStep(context)
  const isOpen = next === 'done' ? step === 'done' : SETUP_STEPS.indexOf(step) <= SETUP_STEPS.indexOf(next)
  if (!isOpen) redirect(`/setup/${next}`)
  return context
}
