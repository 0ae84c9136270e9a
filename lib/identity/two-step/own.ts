import { requireSignedIn } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { timeOrNull } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { changeWithCode } from './code-check'
import { newRecoveryCodes } from './codes'
import { removeTwoStep } from './removal'
import { isRequiredOf } from './rule'
import { codeInput } from './second-step'

export interface OwnTwoStep {
  /** Null while it is off. */
  since: string | null
  recovery_codes_left: number
  is_required: boolean
}

export async function getOwnTwoStep({ caller, db }: Context): Promise<OwnTwoStep> {
  const user = await db.user.findUniqueOrThrow({
    where: { id: requireSignedIn(caller).id },
    include: { twoStep: true },
  })
  return {
    since: timeOrNull(user.twoStepSince),
    recovery_codes_left: user.twoStep?.recoveryHashes.length ?? 0,
    is_required: await isRequiredOf(db, user),
  }
}

/** The earlier codes stop working. */
export async function renewRecoveryCodes(context: Context, input: unknown): Promise<string[]> {
  const user = requireSignedIn(context.caller)
  const { code } = parseInput(codeInput, input)
  return changeWithCode(context, { user, code }, async ({ tx, audit, notify }) => {
    const { codes, hashes } = newRecoveryCodes(user.id)
    await tx.twoStep.update({ where: { userId: user.id }, data: { recoveryHashes: hashes } })
    await audit({ action: 'user.recovery_codes_renewed', subjectId: user.id, summary: 'Made new recovery codes.' })
    await notify({
      to: user.email,
      subject: 'New recovery codes were made',
      text: `New recovery codes were made for ${user.email}, and the earlier ones no longer work.\n\nIf that was not you, change your password and tell the publisher.`,
    })
    return codes
  })
}

export async function turnOffTwoStep(context: Context, input: unknown): Promise<void> {
  const caller = requireSignedIn(context.caller)
  const { code } = parseInput(codeInput, input)
  await changeWithCode(context, { user: caller, code }, async (change) => {
    const user = await change.tx.user.findUniqueOrThrow({ where: { id: caller.id } })
    if (await isRequiredOf(change.tx, user)) {
      throw new WayleaveError('conflict', 'The staff must use two-step sign-in. You can move it to a new app.')
    }
    await removeTwoStep(change, user, 'turned_off')
  })
}
