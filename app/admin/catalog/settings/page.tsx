import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { AgentAddresses } from '@/components/catalog/agent-addresses'
import { CatalogHeader } from '@/components/catalog/catalog-header'
import { TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { Callout } from '@/components/ui/callout'
import { Card, CardColumns } from '@/components/ui/card'
import { areTeasersDue } from '@/lib/catalog/posts/recut-pass'
import { type CatalogSettings, getCatalogSettings, MAX_TEASER_WORDS } from '@/lib/catalog/settings'
import { panelPage } from '../../panel-page'
import { saveCatalogSettingsAction } from './actions'

export const metadata: Metadata = { title: 'Catalog settings' }

const FIELDS: { name: keyof CatalogSettings; label: string; hint: string }[] = [
  {
    name: 'teaser_words',
    label: 'Words in an automatic teaser',
    hint: `From 0 to ${MAX_TEASER_WORDS}, and never more than half of a post. Teasers written by hand stay as they are.`,
  },
  {
    name: 'anonymous_per_hour',
    label: 'Anonymous calls an hour',
    hint: 'UCAP and MCP calls from one address, with no credential.',
  },
  { name: 'free_per_hour', label: 'Free calls an hour', hint: 'For a caller who is known, and pays for no license.' },
  {
    name: 'subscribed_per_hour',
    label: 'Subscribed calls an hour',
    hint: "For a caller who pays. Reads are also held to the license's own limits.",
  },
]

export default async function CatalogSettingsPage(): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const [settings, isCutting] = await Promise.all([getCatalogSettings(context), areTeasersDue(context)])
  return (
    <>
      <CatalogHeader description="How much anyone may see, how often agents may ask, and where they connect." />
      {isCutting && (
        <Callout title="Teasers are being cut anew" action={<AutoRefresh />}>
          Until the worker reaches a post, it keeps its old teaser.
        </Callout>
      )}
      <CardColumns>
        <Card title="Teasers and limits">
          <Form action={saveCatalogSettingsAction} submit={canEdit ? 'Save' : undefined}>
            {FIELDS.map((field) => (
              <TextField
                key={field.name}
                {...field}
                inputMode="numeric"
                defaultValue={settings[field.name]}
                disabled={!canEdit}
              />
            ))}
          </Form>
        </Card>
        <Card
          title="Where agents connect"
          description="The public catalog page gives these too."
          className="self-start"
        >
          <AgentAddresses portalUrl={context.config.portalUrl} />
        </Card>
      </CardColumns>
    </>
  )
}
