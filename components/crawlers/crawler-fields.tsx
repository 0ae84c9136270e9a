import type { ReactNode } from 'react'
import { FieldRow, SelectField, TextAreaField, TextField } from '@/components/forms/fields'
import { readLines, readText, readWords } from '@/components/forms/read'
import { Disclosure } from '@/components/ui/disclosure'
import { optionsOf } from '@/components/ui/select'
import { PURPOSE_NAMES } from '@/lib/policy/choices/model'
import type { OwnCrawler } from '@/lib/policy/choices/own-crawlers'

export function CrawlerFields({ crawler }: { crawler?: OwnCrawler }): ReactNode {
  return (
    <>
      <FieldRow>
        <TextField
          name="name"
          label="Name"
          defaultValue={crawler?.name}
          hint={crawler && 'Past requests stay under the old name.'}
        />
        <TextField name="operator" label="Operator" optional defaultValue={crawler?.operator} />
      </FieldRow>
      <SelectField
        name="purpose"
        label="Purpose"
        options={optionsOf(PURPOSE_NAMES)}
        defaultValue={crawler?.purpose}
        hint="It is treated like the others of this purpose until you choose for it."
      />
      <TextAreaField
        name="user_agents"
        label="Text in its user agent"
        mono
        rows={2}
        placeholder="ExampleBot"
        defaultValue={crawler?.user_agents.join('\n')}
        hint="One on each line. Letter case does not matter."
      />
      <Disclosure
        summary="Verify it"
        open={Boolean(crawler?.dns_suffixes.length || crawler?.range_urls.length || crawler?.directories.length)}
      >
        <p className="text-muted">
          Give one of these if its operator publishes it. Without any, anyone can use its name.
        </p>
        <TextAreaField
          name="dns_suffixes"
          label="DNS suffixes"
          optional
          mono
          rows={2}
          placeholder="crawl.example.com"
          defaultValue={crawler?.dns_suffixes.join('\n')}
        />
        <TextAreaField
          name="range_urls"
          label="Address lists"
          optional
          mono
          rows={2}
          placeholder="https://example.com/crawler-ranges.json"
          defaultValue={crawler?.range_urls.join('\n')}
        />
        <TextAreaField
          name="directories"
          label="Key directories"
          optional
          mono
          rows={2}
          placeholder="https://bot.example"
          defaultValue={crawler?.directories.join('\n')}
          hint="What it sends in Signature-Agent. A request that it signs is known whatever its user agent."
        />
      </Disclosure>
    </>
  )
}

export function readCrawler(data: FormData): Record<keyof OwnCrawler, unknown> {
  return {
    name: readText(data, 'name'),
    operator: readText(data, 'operator'),
    purpose: readText(data, 'purpose'),
    user_agents: readLines(data, 'user_agents'),
    dns_suffixes: readWords(data, 'dns_suffixes'),
    range_urls: readLines(data, 'range_urls'),
    directories: readLines(data, 'directories'),
  }
}
