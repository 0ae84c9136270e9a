import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { Card } from '@/components/ui/card'
import { Code } from '@/components/ui/code'
import type { SiteView } from '@/lib/licensing/site-schemas'
import { checkSetupAction } from './setup-actions'

export function SetupCard({ site, canEdit }: { site: SiteView; canEdit: boolean }): ReactNode {
  return (
    <Card title="Set-up check">
      <p className="text-muted">
        Requests <Code>{site.url}</Code> as a browser and as an AI crawler, through whatever stands in front of it. None
        of these requests is recorded.
      </p>
      {canEdit ? (
        <Form action={checkSetupAction.bind(null, site.slug)} submit="Check my set-up">
          <TextField name="path" label="Page" mono defaultValue="/" hint="The path of a page that you license." />
        </Form>
      ) : (
        <p className="text-muted">An admin can run it.</p>
      )}
    </Card>
  )
}
