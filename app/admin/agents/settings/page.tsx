import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { AgentsHeader } from '@/components/agents/agents-header'
import { CheckboxField } from '@/components/forms/choices'
import { TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { Card } from '@/components/ui/card'
import { getLinkingSettings } from '@/lib/identity/agents/settings'
import { panelPage } from '../../panel-page'
import { saveLinkingAction } from './actions'

export const metadata: Metadata = { title: 'Agent settings' }

export default async function LinkingSettingsPage(): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const settings = await getLinkingSettings(context)
  return (
    <>
      <AgentsHeader description="Which programs may ask your customers to be linked, and how many." />
      <Card className="max-w-xl" title="Linking">
        <Form action={saveLinkingAction} submit={canEdit ? 'Save' : undefined}>
          <TextField
            name="max_links_per_user"
            label="Most agents for one person"
            inputMode="numeric"
            defaultValue={settings.max_links_per_user}
            disabled={!canEdit}
            hint="Lowering it unlinks nobody. Someone at the limit must unlink an agent to link another."
          />
          <CheckboxField
            name="allow_registration"
            label="Let clients register themselves"
            defaultChecked={settings.allow_registration}
            disabled={!canEdit}
            hint="People see these as unverified. Many assistants know no other way."
          />
          <CheckboxField
            name="allow_metadata_documents"
            label="Accept clients that publish their own metadata"
            defaultChecked={settings.allow_metadata_documents}
            disabled={!canEdit}
            hint="Their id is a URL, and people are shown its host."
          />
        </Form>
      </Card>
    </>
  )
}
