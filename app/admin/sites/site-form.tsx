import type { ReactNode } from 'react'
import { SiteFields } from '@/components/admin/site-fields'
import { Form, SubmitButton } from '@/components/forms/form'
import { Card } from '@/components/ui/card'
import type { SiteView } from '@/lib/licensing/site-schemas'
import { saveSiteAction } from './actions'

export function SiteForm({ site }: { site?: SiteView }): ReactNode {
  return (
    <Card>
      <Form
        action={saveSiteAction.bind(null, site?.slug ?? null)}
        submit={site ? 'Save site' : 'Add site'}
        secondary={
          <SubmitButton variant="secondary" name="intent" value="test">
            Test connection
          </SubmitButton>
        }
      >
        <SiteFields site={site} />
      </Form>
    </Card>
  )
}
