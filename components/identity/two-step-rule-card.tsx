import Link from 'next/link'
import type { ReactNode } from 'react'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { Card } from '@/components/ui/card'
import { TWO_STEP_PAGE } from '@/lib/identity/next-path'
import { getTwoStepRule } from '@/lib/identity/two-step/rule'
import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { requireTwoStepAction } from './two-step-actions'

export async function TwoStepRuleCard({ context }: { context: Context }): Promise<ReactNode> {
  const { caller } = context
  const { required, staff_without } = await getTwoStepRule(context)
  const lacksIt = staff_without.some(({ id }) => caller.kind === 'user' && caller.id === id)
  const count = staff_without.length
  const standing = count === 0 ? 'Everyone has it.' : `${count} ${count === 1 ? 'has' : 'have'} not set it up.`
  const isOwner = hasStaffRole(caller, 'owner')
  return (
    <Card
      title="Two-step sign-in"
      description={
        <>
          {required ? 'Required of' : 'Optional for'} the staff. {standing}{' '}
          {lacksIt && (
            <>
              <Link className="link" href={TWO_STEP_PAGE}>
                Set up yours
              </Link>
              {isOwner ? ', and you can then require it of everyone.' : '.'}
            </>
          )}
        </>
      }
      actions={isOwner && !lacksIt && (required ? <StopDialog /> : <RequireDialog />)}
    />
  )
}

function RequireDialog(): ReactNode {
  return (
    <FormDialog
      trigger="Require it"
      title="Require two-step sign-in of the staff?"
      description="Those without it are told by mail, and can do nothing until they have set it up. Their API tokens keep working."
      action={requireTwoStepAction.bind(null, true)}
      submit="Require it"
    />
  )
}

function StopDialog(): ReactNode {
  return (
    <ConfirmDialog
      trigger="Make it optional"
      title="Make two-step sign-in optional?"
      consequences={[
        'Staff can turn it off, and newcomers are not asked to set it up.',
        'It stays on for those who have it.',
      ]}
      action={requireTwoStepAction.bind(null, false)}
      submit="Make it optional"
    />
  )
}
