#pragma once

#include <string_view>

namespace ombros::report {

inline constexpr std::string_view kPageStyle = R"css(
*{box-sizing:border-box}
html{scroll-padding-top:6rem;-webkit-text-size-adjust:100%;print-color-adjust:exact;
  -webkit-print-color-adjust:exact}
body{margin:0;color:#1c2733;background:#fff;
  font:15px/1.5 system-ui,"Segoe UI",Roboto,"Liberation Sans",Arial,sans-serif}
header,main,nav>div{max-width:1080px;margin:0 auto;padding:0 20px}
header{padding-top:28px;padding-bottom:8px}
h1{font-size:1.7rem;line-height:1.2;margin:.1em 0 .5em}
h1,h4,dd,li,.verdict,summary{overflow-wrap:anywhere}
h2{font-size:1.25rem;margin:1.8em 0 .5em;padding-bottom:.2em;border-bottom:2px solid #1c2733}
h3{font-size:1rem;margin:1.4em 0 .4em}
h4{font-size:.92rem;margin:1em 0 .2em}
h2,h3,h4,h2+p,h3+p,summary{break-after:avoid}
p{margin:.5em 0;max-width:52rem;break-inside:avoid}
a{color:#005c91}
small{display:block;color:#4a5560;font-size:.76rem;line-height:1.3}
.kicker{color:#4a5560;font-size:.8rem;letter-spacing:.08em;text-transform:uppercase;margin:0}
dl{display:grid;grid-template-columns:auto 1fr;gap:.1em 1.2em;margin:0;font-size:.92rem}
dt{color:#4a5560}dd{margin:0}
nav{position:sticky;top:0;z-index:1;background:#fff;border-bottom:1px solid #d5dbe1}
nav>div{padding-top:6px;padding-bottom:2px}
nav .links{display:flex;flex-wrap:wrap;gap:0 1.1em;font-size:.85rem;white-space:nowrap}
nav a{text-decoration:none}nav a:hover{text-decoration:underline}
.verdict{display:flex;align-items:baseline;gap:.6em;font-size:1.08rem}
.notice{max-width:none;margin:.8em 0;padding:.55em .9em;background:#fdf6e4;
  border-left:4px solid #e69f00;font-size:.92rem}
.notice ul{margin:.2em 0;padding-left:1.2em}
.badge{flex:none;padding:.05em .55em;border-radius:1em;font-size:.76rem;font-weight:600;
  white-space:nowrap}
.badge:not(:empty)::before{margin-right:.35em}
.good{background:#dcecf7;color:#0b4468}.good::before{content:"●"}
.fair{background:#fbe7b5;color:#5c4000}.fair::before{content:"◆"}
.poor{background:#b03500;color:#fff}.poor::before{content:"✕"}
.none{background:#eef1f4;color:#4a5560;font-weight:400}.none:empty::before{content:"–"}
.shares{display:flex;width:150px;height:8px;margin:.45em 0 .15em;border-radius:4px;overflow:hidden}
.shares i{background:#0072b2}.shares i+i{background:#f0bf52}.shares i+i+i{background:#b03500}
.gallery,.maps{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(280px,100%),1fr));
  gap:12px 24px;margin:.6em 0;align-items:start}
.lone{display:inline-block;width:min(400px,100%);margin:1em 24px 0 0;vertical-align:top;
  break-inside:avoid}
.atlas{break-inside:avoid}.maps{margin-bottom:.3em}
.scroll{overflow-x:auto;margin:.8em 0}
table{border-collapse:collapse;font-size:.88rem;font-variant-numeric:tabular-nums}
th,td{padding:.3em .8em;border-bottom:1px solid #e0e5ea;text-align:right;vertical-align:top}
td{white-space:nowrap}tr{break-inside:avoid}
thead th{border-bottom:1px solid #8793a0;vertical-align:bottom;white-space:nowrap}
th:first-child{padding-left:0;text-align:left}tbody th{font-weight:500}
.topics{width:100%}.topics tbody th{min-width:14em}.topics th,.topics td{text-align:left}
.topics td:last-child{white-space:normal;color:#4a5560;font-size:.8rem;overflow-wrap:anywhere}
.matrix td,.matrix th{padding:.15em .4em;text-align:center}.matrix th:first-child{text-align:left}
.matrix thead th{font-size:.76rem;font-weight:500;line-height:1.2;white-space:normal}
.matrix small{display:inline;margin-left:.5em}
.levels td,.levels thead th{padding:.3em .5em;white-space:normal}.levels th{overflow-wrap:anywhere}
.levels tr>:first-child{min-width:5em;padding-left:0}.levels .gev{color:#00694d}
@media screen{.scroll:has(tr:nth-child(25)){max-height:75vh}
  .scroll thead th{position:sticky;top:0;background:#fff}}
details{border-bottom:1px solid #e0e5ea}
summary{cursor:pointer;padding:.45em 0;font-weight:600}
summary small{display:inline;margin-left:.6em;font-weight:400}
details[open]>summary{font-size:1.1rem}
pre{margin:0 0 1em;padding:.7em;background:#f4f6f8;font-size:.78rem;white-space:pre-wrap;
  overflow-wrap:anywhere}
main{padding-bottom:4em}
@media screen and (max-width:640px){
  header,main,nav>div{padding-left:12px;padding-right:12px}
  nav .links{flex-wrap:nowrap;overflow-x:auto}
  .levels{width:100%;table-layout:fixed;font-size:.62rem}.levels small{font-size:.55rem}
  .levels td,.levels th,.levels thead th{padding:.3em .1em;overflow-wrap:anywhere}
  dl{display:block}dt{margin-top:.3em}
  .topics thead{display:none}
  .topics tr{display:grid;grid-template-columns:1fr auto;padding:.4em 0;border-bottom:1px solid #e0e5ea}
  .topics th,.topics td{border:0;padding:0}.topics td:nth-child(n+3){grid-column:1/-1}}
@page{margin:14mm}
@media print{
  html{font-size:12px}body{font-size:11.5px}
  header,main,nav>div{padding:0}nav{position:static;border:0}nav .links{display:none}
  .gallery,.maps{grid-template-columns:repeat(3,1fr);gap:10px 14px}
  .scroll{overflow:visible}details:not([open]){display:none}a{color:inherit;text-decoration:none}}
)css";

}  // namespace ombros::report
