import type { z } from 'zod'
import { fieldError } from '@/lib/platform/errors'
import type { Post } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { type PostAddress, readAddress, webUrl } from './address'
import { type Media, postInput } from './fields'
import { type Body, bodyOfText, cleanHtml, storable } from './html'

/** A post that has been checked and cleaned. What is undefined keeps its stored value. */
export interface Draft extends Omit<z.output<typeof postInput>, 'url' | 'html' | 'text'> {
  address: PostAddress
  body: Body | undefined
}

/** Throws an error that names the field. It does the slow part of saving, so call it outside a transaction. */
export function readDraft(input: unknown, siteUrl: string): Draft {
  const { url, html, text, media, ...fields } = parseInput(postInput, input)
  const address = readAddress(url, siteUrl)
  const isBodyGiven = html !== undefined || text !== undefined
  const body = html ? cleanHtml(html, address.url) : isBodyGiven ? bodyOfText(text ?? '') : undefined
  return { ...fields, address, body, media: media?.map((one, index) => cleanMedia(one, index, address.url)) }
}

/** Saving it changes nothing, but for what is added to it and what follows from the catalog's settings. */
export function draftOf({ url, path, query, addressKey, reading, folded, otherReadings }: Post): Draft {
  const others = otherReadings as PostAddress['otherReadings']
  return { address: { url, path, query, addressKey, reading, folded, otherReadings: others }, body: undefined }
}

function cleanMedia(media: Media, index: number, baseUrl: string): Media {
  const whole = (field: 'url' | 'transcript_url', written: string): string => {
    const url = webUrl(written, baseUrl)
    if (!url) throw fieldError(`media.${index}.${field}`, 'Use an http or https address.')
    return url.href
  }
  const { url, transcript, transcript_url } = media
  return {
    ...media,
    url: whole('url', url),
    ...(transcript && { transcript: storable(transcript) }),
    ...(transcript_url && { transcript_url: whole('transcript_url', transcript_url) }),
  }
}
