import type { ReactNode } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { mayAssist, mayManageTeam } from '@/lib/identity/roles'
import type { UserView } from '@/lib/identity/users'
import type { Caller } from '@/lib/platform/caller'
import { Assistance, isSelf, PersonName, TwoStepBadge } from './person'
import { roleChoices, roleLabel } from './role-choices'
import { changeRoleAction, removePersonAction } from './team-actions'

type Person = UserView & { role?: string }

interface Team {
  caller: Caller
  /** Null for the publisher's staff. */
  customerId: string | null
}

export function PeopleTable({ people, ...team }: Team & { people: Person[] }): ReactNode {
  return (
    <Table
      label="People"
      rows={people}
      rowKey={({ id }) => id}
      columns={[
        { header: 'Name', cell: (person) => <PersonName person={person} caller={team.caller} /> },
        { header: 'Role', cell: (person) => <span className="whitespace-nowrap">{roleLabel(roleOf(person))}</span> },
        { header: 'Two-step', cell: (person) => <TwoStepBadge person={person} /> },
        { header: 'Last sign-in', cell: (person) => <Time value={person.last_sign_in_at} fallback="Never" /> },
        {
          header: 'Actions',
          kind: 'actions',
          cell: (person) => (
            <div className="flex flex-wrap gap-1.5 @3xl:min-w-72 @3xl:justify-end">
              {mayAssist(team.caller, person.staff_role) && <Assistance person={person} />}
              {mayManageTeam(team.caller, team.customerId) && <RoleDialog person={person} {...team} />}
              {(mayManageTeam(team.caller, team.customerId) || (team.customerId && isSelf(team.caller, person))) && (
                <RemoveDialog person={person} {...team} />
              )}
            </div>
          ),
        },
      ]}
    />
  )
}

function roleOf(person: Person): string | null {
  return person.role ?? person.staff_role
}

function RoleDialog({ person, customerId }: Team & { person: Person }): ReactNode {
  return (
    <FormDialog
      trigger="Change role"
      triggerLabel={`Change role of ${person.name}`}
      size="sm"
      title={`Role of ${person.name}`}
      description={`It holds from their next request. A lower role also ${customerId ? '' : 'lowers their API tokens and '}withdraws invitations that it could not send.`}
      action={changeRoleAction.bind(null, customerId, person.id)}
      submit="Save role"
    >
      <RadioGroup
        name="role"
        label="Role"
        options={roleChoices(customerId)}
        defaultValue={roleOf(person) ?? undefined}
      />
    </FormDialog>
  )
}

function RemoveDialog({ person, caller, customerId }: Team & { person: Person }): ReactNode {
  const isLeaving = isSelf(caller, person)
  const verb = isLeaving ? 'Leave' : 'Remove'
  const [subject, possessive] = isLeaving ? ['You', 'Your'] : ['They', 'Their']
  return (
    <ConfirmDialog
      trigger={verb}
      triggerLabel={isLeaving ? 'Leave the team' : `Remove ${person.name}`}
      size="sm"
      title={isLeaving ? 'Leave the team?' : `Remove ${person.name}?`}
      consequences={[
        `${subject} lose access at once, and need a new invitation to come back.`,
        customerId
          ? `The lab’s API keys go on working. Rotate any that ${subject.toLowerCase()} have seen.`
          : `${possessive} API tokens are revoked, so scripts that use them stop working.`,
        `${possessive} open invitations are withdrawn.`,
      ]}
      action={removePersonAction.bind(null, customerId, person.id)}
      submit={verb}
    />
  )
}
