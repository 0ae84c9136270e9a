import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { TextAreaField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { SOURCE_LABELS } from '@/components/subscribers/words'
import { ButtonLink } from '@/components/ui/button'
import { Card, CardColumns } from '@/components/ui/card'
import { Code, CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatCount } from '@/components/ui/format'
import { getLastTry } from '@/lib/subscribers/diagnosis'
import { findSystemView, type SystemView } from '@/lib/subscribers/system'
import { panelPage } from '../../panel-page'
import { NotSetUp } from '../not-set-up'
import { SubscribersHeader } from '../subscribers-header'
import { previewAction, removeSystemAction } from './actions'
import { TryCard } from './try-card'

export const metadata: Metadata = { title: 'Membership system' }

export default async function SystemPage(): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const system = await findSystemView(context)
  if (!system) {
    return (
      <>
        <SubscribersHeader />
        <NotSetUp canEdit={canEdit} />
      </>
    )
  }
  return (
    <>
      <SubscribersHeader actions={canEdit && <Controls system={system} />} />
      <CardColumns>
        <ConnectionCard system={system} />
        <MappingCard system={system} />
      </CardColumns>
      {canEdit && <TryCard lastTry={(await getLastTry(context)).last_try} />}
      <Card
        title="Preview the mapping"
        description="Paste claims, or an answer of the status endpoint. Nothing is kept."
      >
        <Form action={previewAction} submit="Preview" submitVariant="secondary">
          <TextAreaField name="answer" label="Answer, as JSON" mono rows={4} />
        </Form>
      </Card>
    </>
  )
}

function Controls({ system }: { system: SystemView }): ReactNode {
  return (
    <>
      <ButtonLink href="/admin/subscribers/system/edit">Edit</ButtonLink>
      <ConfirmDialog
        trigger="Remove"
        title={`Remove ${system.name}?`}
        consequences={[
          'Every reader is unlinked, and each license that came with a membership stops. No mail is sent.',
          'The secret and the readers’ tokens are deleted. If you set it up again, each reader must link again.',
        ]}
        action={removeSystemAction}
        submit="Remove membership system"
      />
    </>
  )
}

function Address({ term, url }: { term: string; url: string | null }): ReactNode {
  return (
    url && (
      <Description term={term}>
        <CopyText value={url} label={term.toLowerCase()} />
      </Description>
    )
  )
}

function ConnectionCard({ system }: { system: SystemView }): ReactNode {
  return (
    <Card title="Connection">
      <DescriptionList>
        <Description term="Name">{system.name}</Description>
        <Description term="Protocol">{system.protocol === 'oidc' ? 'OpenID Connect' : 'Plain OAuth'}</Description>
        <Address term="Issuer" url={system.issuer} />
        <Address term="Authorization URL" url={system.authorization_url} />
        <Address term="Token URL" url={system.token_url} />
        <Address term="Userinfo URL" url={system.userinfo_url} />
        <Address term="Revocation URL" url={system.revocation_url} />
        <Address term="Client id" url={system.client_id} />
        <Description term="Scopes">{system.scopes.join(' ') || 'None'}</Description>
        <Address term="Redirect URI" url={system.redirect_uri} />
        <Address term="Page for managing" url={system.manage_url} />
        <Address term="Page for buying" url={system.subscribe_url} />
      </DescriptionList>
    </Card>
  )
}

function MappingCard({ system }: { system: SystemView }): ReactNode {
  const { source, field, expiry_field, grace_hours, rules, not_member_statuses } = system
  return (
    <Card title="Mapping">
      <DescriptionList>
        <Description term="Read from">{SOURCE_LABELS[source]}</Description>
        <Address term="Status URL" url={system.status_url} />
        {not_member_statuses.length > 0 && (
          <Description term="Not a member">HTTP {not_member_statuses.join(', ')}</Description>
        )}
        <Description term="Field">
          <Code>{field}</Code>
        </Description>
        <Description term="Expiry">
          {expiry_field ? <Code>{expiry_field}</Code> : 'None is read'}
          {grace_hours > 0 && `, with ${formatCount(grace_hours, 'hour')} of grace`}
        </Description>
        {[...rules.entries()].map(([place, { values, plan }]) => (
          <Description key={place} term={`Rule ${place + 1}`}>
            <Code>{values.join(', ')}</Code> gives{' '}
            <Link className="link" prefetch={false} href={`/admin/plans/${plan}`}>
              {plan}
            </Link>
          </Description>
        ))}
      </DescriptionList>
    </Card>
  )
}
