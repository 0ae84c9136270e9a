import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Badge } from '@/components/ui/badge'
import { Card } from '@/components/ui/card'
import { formatCount } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { SignInView } from '@/lib/identity/sign-ins'
import { endOtherSignInsAction, endSignInAction } from './account-actions'
import { describeBrowser } from './describe-browser'

const METHODS: Record<string, string> = { password: 'Password', link: 'One-time link', oidc: 'Single sign-on' }

export function SignInsCard({ signIns, currentId }: { signIns: SignInView[]; currentId: string | null }): ReactNode {
  return (
    <Card
      flush
      title="Sign-ins"
      description="Each lasts 30 days. Sign out any that you do not recognise, then change your password."
      actions={
        signIns.length > 1 && (
          <ConfirmDialog
            trigger="Sign out all others"
            size="sm"
            title="Sign out all other browsers?"
            consequences={[
              `${formatCount(signIns.length - 1, 'browser')} will have to sign in again.`,
              'API keys and tokens go on working.',
            ]}
            action={endOtherSignInsAction}
            submit="Sign them out"
          />
        )
      }
    >
      <Table
        label="Sign-ins"
        rows={signIns}
        rowKey={({ id }) => id}
        columns={[
          {
            header: 'Browser',
            cell: ({ id, user_agent, address }) => (
              <>
                <span className="font-medium">{describeBrowser(user_agent)}</span>{' '}
                {id === currentId && <Badge tone="success">This browser</Badge>}
                <Subline>{address}</Subline>
              </>
            ),
          },
          { header: 'Method', cell: ({ method }) => METHODS[method] ?? method },
          { header: 'Signed in', cell: ({ created_at }) => <Time wraps value={created_at} /> },
          { header: 'Last seen', cell: ({ last_seen_at }) => <Time wraps value={last_seen_at} /> },
          {
            header: 'Actions',
            kind: 'actions',
            cell: ({ id, user_agent }) =>
              id !== currentId && (
                <ActionButton
                  action={endSignInAction.bind(null, id)}
                  size="sm"
                  aria-label={`Sign out ${describeBrowser(user_agent)}`}
                >
                  Sign out
                </ActionButton>
              ),
          },
        ]}
      />
    </Card>
  )
}
