import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { Badge } from '@/components/ui/badge'
import { Card } from '@/components/ui/card'
import { Code } from '@/components/ui/code'
import type { SiteView } from '@/lib/licensing/site-schemas'
import { removeSecretAction, setSecretAction } from '../actions'

export function SecretCard({ site, canEdit }: { site: SiteView; canEdit: boolean }): ReactNode {
  const isSet = site.has_origin_secret
  return (
    <Card
      title="Shared secret"
      actions={<Badge tone={isSet ? 'success' : 'neutral'}>{isSet ? 'Set' : 'Not set'}</Badge>}
    >
      <p className="text-muted">
        The gateway sends it to your origin in <Code>X-Wayleave-Secret</Code>. Have the origin refuse requests without
        it, and no crawler can go round the gate.
      </p>
      {canEdit && (
        <div className="flex flex-wrap gap-2">
          <FormDialog
            trigger={isSet ? 'Replace secret' : 'Set a secret'}
            title={isSet ? 'Replace the shared secret' : 'Set a shared secret'}
            description={
              isSet
                ? 'The gateway sends the new one at once. An origin that checks for the old one refuses every visitor until you update it.'
                : 'The gateway sends it from the next request on.'
            }
            action={setSecretAction.bind(null, site.slug)}
            submit="Save secret"
          >
            <TextField
              name="origin_secret"
              label="Your own secret"
              optional
              mono
              hint="Leave it blank to have one made."
            />
          </FormDialog>
          {isSet && (
            <ConfirmDialog
              trigger="Remove secret"
              title="Remove the shared secret?"
              consequences={[
                'The gateway stops sending it at once.',
                'An origin that still checks for it refuses every visitor.',
              ]}
              action={removeSecretAction.bind(null, site.slug)}
              submit="Remove secret"
            />
          )}
        </div>
      )}
    </Card>
  )
}
