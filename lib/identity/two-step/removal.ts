import type { User } from '@/lib/platform/generated/client'
import type { IdentityChange } from '../identity-change'

const WORDING = {
  turned_off: { done: 'turned off', advice: 'change your password, turn it on again and tell the publisher' },
  reset: { done: 'reset by the publisher', advice: 'tell the publisher at once' },
}

/** One step of a change that has checked its caller. */
export async function removeTwoStep(change: IdentityChange, user: User, how: keyof typeof WORDING): Promise<User> {
  const { tx, config } = change
  const { id: userId, email } = user
  const { done, advice } = WORDING[how]
  await tx.twoStep.deleteMany({ where: { userId } })
  await tx.pendingSignIn.deleteMany({ where: { userId } })
  const summary = how === 'reset' ? `Reset the two-step sign-in of ${email}.` : 'Turned two-step sign-in off.'
  await change.audit({ action: `user.two_step_${how}`, subjectId: userId, summary })
  await change.notify({
    to: email,
    subject: `Two-step sign-in was ${done}`,
    text: `Two-step sign-in for ${email} was ${done}. Its app and recovery codes no longer work. You can set it up again at ${config.portalUrl}/account\n\nIf you did not ask for that, ${advice}.`,
  })
  return tx.user.update({ where: { id: userId }, data: { twoStepSince: null } })
}
