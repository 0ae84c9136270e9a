import { Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { TextField } from '@/components/forms/fields'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import type { ButtonLook } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listInvitations, MAX_TEAM_SIZE } from '@/lib/identity/invitations'
import { mayManageTeam } from '@/lib/identity/roles'
import type { Context } from '@/lib/platform/context'
import { roleChoices, roleLabel } from './role-choices'
import { inviteAction, withdrawInvitationAction } from './team-actions'

interface TeamProps {
  context: Context
  /** Null for the publisher's staff. */
  customerId: string | null
}

/** Nothing, for a caller who may not invite. */
export function InviteDialog({
  context,
  customerId,
  defaultRole,
  ...look
}: TeamProps & ButtonLook & { defaultRole: string }): ReactNode {
  if (!mayManageTeam(context.caller, customerId)) return null
  return (
    <FormDialog
      {...look}
      trigger={
        <>
          <Plus />
          Invite
        </>
      }
      title="Invite someone"
      description={
        context.mailer ? 'They get a link by mail, good for 7 days.' : 'You get a link to pass on, good for 7 days.'
      }
      action={inviteAction.bind(null, customerId)}
      submit={context.mailer ? 'Send invitation' : 'Make link'}
    >
      <TextField name="email" type="email" label="E-mail address" />
      <RadioGroup name="role" label="Role" options={roleChoices(customerId)} defaultValue={defaultRole} />
    </FormDialog>
  )
}

/** Nothing, while no invitation is open. */
export async function OpenInvitations({ context, customerId }: TeamProps): Promise<ReactNode> {
  const { data } = await listInvitations(context, customerId, { limit: MAX_TEAM_SIZE })
  if (data.length === 0) return null
  return (
    <Card flush title="Open invitations" description="Inviting an address again replaces its link.">
      <Table
        label="Open invitations"
        rows={data}
        rowKey={({ id }) => id}
        columns={[
          { header: 'E-mail address', cell: ({ email }) => <span className="font-medium">{email}</span> },
          { header: 'Role', cell: ({ role }) => <span className="whitespace-nowrap">{roleLabel(role)}</span> },
          { header: 'Invited by', cell: ({ invited_by }) => invited_by },
          { header: 'Expires', cell: ({ expires_at }) => <Time value={expires_at} /> },
          mayManageTeam(context.caller, customerId) && {
            header: 'Actions',
            kind: 'actions',
            cell: ({ id, email }) => (
              <ConfirmDialog
                trigger="Withdraw"
                triggerLabel={`Withdraw the invitation to ${email}`}
                size="sm"
                title="Withdraw the invitation?"
                consequences={[`The link for ${email} stops working.`]}
                action={withdrawInvitationAction.bind(null, id)}
                submit="Withdraw"
              />
            ),
          },
        ]}
      />
    </Card>
  )
}
