import { Store } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { AgentsHeader } from '@/components/agents/agents-header'
import { CheckboxField } from '@/components/forms/choices'
import { Form } from '@/components/forms/form'
import { saveUcpSettingsAction } from '@/components/platforms/actions'
import { CapabilitiesTable } from '@/components/platforms/capabilities-table'
import { BlockOriginDialog, PlatformsTable } from '@/components/platforms/platforms-table'
import { Callout } from '@/components/ui/callout'
import { Card, CardColumns } from '@/components/ui/card'
import { CopyField } from '@/components/ui/code'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { listPlatforms } from '@/lib/commerce/platforms/platforms'
import { getUcpSettings, type UcpSettings } from '@/lib/commerce/platforms/settings'
import { getProfileOverview, type ProfileOverview } from '@/lib/protocols/ucp/profile/overview'
import { panelPage } from '../../panel-page'

export const metadata: Metadata = { title: 'Platforms' }

const STATUSES = optionsOf({ allowed: 'Allowed', blocked: 'Blocked' })

export default async function PlatformsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const [profile, settings] = await Promise.all([getProfileOverview(context), getUcpSettings(context)])
  return (
    <>
      <AgentsHeader description="Assistants and marketplaces sell your public plans by the Universal Commerce Protocol (UCP)." />
      <CardColumns>
        <ProfileCard profile={profile} />
        <SettingsCard settings={settings} canEdit={canEdit} />
      </CardColumns>
      <List
        title="Platforms"
        description="Anyone can name a platform in a checkout that is not signed."
        actions={canEdit && <BlockOriginDialog />}
        query={await readQuery(searchParams)}
        load={(query) => listPlatforms(context, query)}
        search="Search by origin"
        filters={[{ name: 'status', label: 'Status', all: 'Any status', options: STATUSES }]}
        empty={
          <EmptyState icon={Store} title="No platforms yet">
            One shows here when it opens a checkout. Give it your profile’s URL: it need not register.
          </EmptyState>
        }
      >
        {(platforms) => <PlatformsTable platforms={platforms} canEdit={canEdit} />}
      </List>
      <Card
        flush
        title="What the profile offers"
        description="In each version of UCP. A platform uses those that its own profile lists too."
      >
        <CapabilitiesTable capabilities={profile.capabilities} />
      </Card>
    </>
  )
}

function ProfileCard({ profile: { url, problems } }: { profile: ProfileOverview }): ReactNode {
  return (
    <Card title="Your profile" description="A platform finds everything else from this URL.">
      <div className="flex flex-col gap-4">
        <CopyField value={url} label="profile URL" />
        {problems.length > 0 && (
          <Callout tone="warning" title="Platforms cannot buy here">
            {problems.map((problem) => (
              <p key={problem}>{problem}</p>
            ))}
          </Callout>
        )}
      </div>
    </Card>
  )
}

function SettingsCard({ settings, canEdit }: { settings: UcpSettings; canEdit: boolean }): ReactNode {
  return (
    <Card title="Selling">
      <Form action={saveUcpSettingsAction} submit={canEdit ? 'Save' : undefined}>
        <CheckboxField
          name="enabled"
          label="Sell over UCP"
          defaultChecked={settings.enabled}
          disabled={!canEdit}
          hint="While this is off, platforms can neither buy nor read their orders. Licenses stay."
        />
        <CheckboxField
          name="require_signature"
          label="Take only signed checkouts"
          defaultChecked={settings.require_signature}
          disabled={!canEdit}
          hint="Then nobody can open one in another platform’s name. Platforms that do not sign can only browse."
        />
      </Form>
    </Card>
  )
}
